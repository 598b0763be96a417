import re
from contextlib import closing
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from smallunsat.problems.qcir import is_qcir, read_qcir
from smallunsat.problems.solvers.smsg_encodings import read_encoding
from smallunsat.support.errors import InputError
from smallunsat.support.watch import may_go_on

START = "#QCIR-G14\nexists(1, 2, 3)\nforall(4)\noutput(6)\n"
WHOLE = f"{START}5 = or(1, -4)\n6 = and(5, -2)\n"
GATES = {
    "and": all,
    "or": any,
    "xor": lambda values: values[0] != values[1],
    "ite": lambda values: values[1] if values[0] else values[2],
}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("qcir") / "mine.qcir"


def read(path, text):
    path.write_text(text)
    return read_qcir(path, "mine.qcir", may_go_on)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"{START}5 = or(1, 7)\n", "line 5: 7 is neither a variable nor an earlier gate"),
        (f"{START}4 = or(1, 2)\n", "line 5: 4 is defined twice"),
        (f"{START}5 = nand(1, 2)\n", "line 5: 'nand' is none of the gates"),
        (f"{START}5 = xor(1)\n", "line 5: `xor` takes 2 inputs"),
        (f"{START}g = or(1, 2)\n", "line 5: 'g' is no name"),
        (f"{START}5 = or(1, 0)\n", "line 5: '0' is no name"),
        (f"{START}exists(7)\n", "line 5: only gates"),
        (f"{WHOLE}Done.\n", "line 7: 'Done.' is cut short, or is no statement"),
        ("#QCIR-G14\nforall(1)\nexists(2)\n", "line 3: `exists` follows `forall`"),
        ("#QCIR-G14\nexists(-1)\n", "line 2: -1 is negative"),
        ("#QCIR-G14\nexists(1)\n2 = and(1)\n", "line 3: a gate comes before"),
        ("#QCIR-G14\nexists(1, 2)\noutput(1, 2)\n", "line 3: the output is one gate"),
    ],
)
def test_an_error_names_the_line(path, text, words):
    with pytest.raises(InputError, match=re.escape(f"mine.qcir, {words}")):
        read(path, text)


def test_output_that_is_cut_short_anywhere_is_an_error(path):
    for length in range(1, len(WHOLE) - 1):
        with pytest.raises(InputError, match="cut short"):
            read(path, WHOLE[:length])


def test_smsg_gets_the_narrow_form_that_it_reads(path):
    loose = "#QCIR-G14 9\r\n# a note\nfree(1)\n\n exists( 2,3 )\nforall(4)\noutput(-9)\n9=OR(1, -4)"
    narrow = "#QCIR-G14\nexists(1, 2, 3)\nforall(4)\noutput(6)\n5 = or(1, -4)\n6 = and(-5)\n"
    assert "".join(read(path, loose).lines()) == narrow and is_qcir(path)
    path.write_text("c QCIR\np cnf 0 0\n")
    assert not is_qcir(path)


def test_the_edges_have_to_be_existential(path):
    path.write_text(WHOLE)
    with pytest.raises(InputError, match="edge variables 1 to 6"):
        read_encoding(path, "mine", 6, path.parent, may_go_on)


@st.composite
def circuits(draw):
    """Gates over the edges 1 to 3, and the variables 4 to 7."""
    gates = []
    for gate in range(8, draw(st.integers(10, 16))):
        kind = draw(st.sampled_from(list(GATES)))
        size = {"xor": 2, "ite": 3}.get(kind) or draw(st.integers(0, 3))
        literals = st.sampled_from([sign * each for each in reversed(range(1, gate)) for sign in (1, -1)])
        gates.append((kind, [draw(literals) for _ in range(size)]))
    return gates


@given(circuits(), st.integers(0, 4), st.booleans())
def test_the_check_of_a_graph_agrees_with_trying_all_values(path, gates, further, is_negated):
    def output(*values):
        for kind, inputs in gates:
            values += (GATES[kind]([values[abs(each) - 1] == (each > 0) for each in inputs]),)
        return values[-1] != is_negated

    def listed(numbers):
        return ", ".join(map(str, numbers))

    lines = [f"exists({listed(range(1, 4 + further))})", f"forall({listed(range(4 + further, 8))})"]
    lines.append(f"output({'-' if is_negated else ''}{7 + len(gates)})")
    lines += [f"{gate} = {kind}({listed(inputs)})" for gate, (kind, inputs) in enumerate(gates, 8)]
    path.write_text("\n".join(lines))
    with closing(read_encoding(path, "mine", 3, path.parent, may_go_on)) as encoding:
        for graph in product((False, True), repeat=3):
            expected = any(
                all(output(*graph, *chosen, *rest) for rest in product((False, True), repeat=4 - further))
                for chosen in product((False, True), repeat=further)
            )
            literals = [edge if is_there else -edge for edge, is_there in enumerate(graph, 1)]
            assert encoding.holds(literals) == expected
