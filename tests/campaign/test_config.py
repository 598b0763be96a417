import json

import pytest
from helpers import ROOT

from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.config.loading import load_config
from smallunsat.campaign.plan import plan
from smallunsat.formula.family import Family
from smallunsat.store.store import Store
from smallunsat.support.errors import InputError

SEARCH = "searches:\n  - family: 3,5\n    max_clauses: 11\n"
BOMB = "&a0 x" + "".join(f", &a{n + 1} [{f'*a{n}, ' * 9}]" for n in range(12))


@pytest.fixture
def load(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "my.yaml").write_bytes(text.encode(encoding))
        return load_config([tmp_path / "my.yaml"])

    return read


@pytest.mark.parametrize("text", ["3,1,4", "[3, 1, 4]", '"(3,1,4)"', "(3, 4, 1)", "3 1 4"])
def test_families(load, text):
    assert load(SEARCH.replace("3,5", text)).families == [Family(3, (1, 4))]


@pytest.mark.parametrize("text", ["90m", "1.5h", "01:30:00", "1:30:00", "5400 s", "1h30m", "90 Minutes"])
def test_durations(load, text):
    assert load(f"{SEARCH}limits:\n  slice: {text}\n").limits.slice == 5400


@pytest.mark.parametrize("text", ["4G", "4 GB", "4096M", "4gib"])
def test_memory(load, text):
    assert load(f"{SEARCH}limits:\n  memory: {text}\n").limits.memory == 4096


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings(load, encoding):
    assert load(f"# für alle\n{SEARCH}".replace("\n", "\r\n"), encoding) == load(SEARCH)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "line 1: expected keys"),
        ("searches: [", "not valid YAML"),
        ("searches:\n\t- family: 3,5", "line 2: not valid YAML.*spaces"),
        (SEARCH + "    max_clauses: 9\n", "line 4: 'max_clauses' is already set on line 3"),
        (SEARCH + "    stairway:\n", r"line 4: searches\[1\].stairway: has no value"),
        (SEARCH.replace("max_clauses", "max_clause"), "line 3.*did you mean 'max_clauses'"),
        (SEARCH + "    engine: smgs\n", "line 4.*did you mean"),
        (SEARCH + "limit:\n  slice: 1h\n", "line 4.*did you mean 'limits'"),
        (SEARCH + "limits:\n  slice: 90\n", "line 5: limits.slice: '90' is ambiguous"),
        (SEARCH + "limits:\n  slice: 1:30\n", "'1:30' is ambiguous"),
        (SEARCH + "limits:\n  budget: 1,5h\n", "'1,5h' is not a duration"),
        (SEARCH + "limits:\n  memory: 4096\n", "line 5: limits.memory.*with a unit"),
        (SEARCH + "limits: {memory: 4G, max_memory: 1G}\n", "less than `memory`"),
        (SEARCH.replace("3,5", "3.5"), "line 2.*not a family"),
        (SEARCH.replace("3,5", "9,500"), "k between 2 and 8"),
        (SEARCH.replace("11", "1000"), "line 3.*above the limit of 33"),
        (SEARCH.replace("11", "011"), "expected a whole number"),
        (SEARCH + "    stairway: 3\n", "line 4.*between 1 and k-1"),
        (SEARCH + "    strategy: rows\n", r"rows is for \(3,1,q\)"),
        (SEARCH + "    strategy: auto\n    variables: 7\n", "line 5.*use basic"),
        (SEARCH + "    partial: {clauses: [[1, -1]]}\n", "line 4.*cannot be part of a clause"),
        (SEARCH + "    partial: {clauses: [[1, 3]]}\n", "without gaps"),
        (SEARCH + "cluster: {queue: a, partition: b}\n", "keep one of them"),
        (SEARCH + "cluster: {queues: [{name: a, max_time: 1m}]}\n", "no queue takes a job of 1h"),
        (SEARCH + "cluster: {extra_flags: '\"open'}\n", "extra_flags: No closing quotation"),
        ("a: &a [*a]\n", "nested over"),
        (SEARCH + "  \tengine: sms\n", "line 4: not valid YAML.*spaces"),
        (SEARCH + "    find_all: 2026\n", "line 4.*expected true or false, found '2026'"),
        (SEARCH.replace("11", "yes"), "line 3.*expected a whole number, found 'yes'"),
        (SEARCH + "smsg: \x01\n", "line 4: not valid YAML: unacceptable character"),
        (SEARCH + 'smsg: "\\UFFFFFFFF"\n', "line 4: not valid YAML"),
        (SEARCH + 'results: "~a\\0"\n', "line 4: results: .*x00' cannot be part"),
        (SEARCH + 'results: "\\ud800"\n', "line 4: results: .*ud800' cannot be part"),
        pytest.param(SEARCH + "a:\n" + "- " * 5000, "line 5: not valid YAML", id="deep"),
        pytest.param(f"? [{BOMB}]\n: 1", "line 1: .*a key that is not a word", id="aliases in a key"),
        pytest.param(f"a: [&a {'y' * 9999}{', *a' * 999}]", "line 1: a: .*4 MB of text", id="long aliases"),
        pytest.param(f"a: {{variables: 1{',1' * 1001}}}", "line 1: a: more than 1,000 keys", id="commas"),
    ],
)
def test_faults_are_named(load, text, message):
    with pytest.raises(InputError, match=f"my.yaml.*{message}"):
        load(text)


@pytest.mark.parametrize("quote", ["", '"'])
@pytest.mark.parametrize("word", ["2026", "no", "True", "007", "1.10", "1e3", "2026-01-02"])
def test_a_key_that_wants_text_gets_it_as_written(load, word, quote):
    text = quote + word + quote
    site = f"{{queue: {text}, account: {text}, setup: {text}, extra_flags: [{text}]}}"
    config = load(f"{SEARCH}results: {text}\nsmsg: {text}\ncluster: {site}")
    site = config.site
    names = {str(config.results), config.smsg, site.route(1, 1), site.account, site.setup, *site.extra_flags}
    assert names == {word}
    assert load_config([], json.loads(json.dumps(config.source))) == config


def test_other_keys_get_their_types_from_text(load):
    keys = {"max_clauses": "11", "variables": "9, 10", "detect_blocked": "No", "share_budget": "yes"}
    source = {"searches": [{"family": "3,4", "engine": "SMS", **keys}], "results": 2026}
    config = load(json.dumps(source))
    (search,) = config.searches
    assert (search.max_clauses, search.variables, search.engine) == (11, (9, 10), "sms")
    assert (search.detect_blocked, search.share_budget, str(config.results)) == ((False,), True, "2026")
    assert load_config([], source) == config


@pytest.mark.parametrize(
    "text",
    [
        SEARCH.replace(": ", ":\t"),
        SEARCH.replace("- ", "-\t"),
        SEARCH.replace("3,5", "3,\t5"),
        SEARCH.replace("3,5", "[3,\t5\t]"),
        SEARCH.replace("\n", "\t\n\t\n"),
        SEARCH.replace("\n", "\t# a\tnote\n\t# another\n"),
        json.dumps({"searches": [{"family": [3, 5], "max_clauses": 11}]}, indent="\t"),
    ],
)
def test_tabs_that_do_not_indent_are_spaces(load, text):
    assert load(text) == load(SEARCH)


@pytest.mark.parametrize(
    ("text", "setup"),
    [
        ("a\tb\t# note", "a\tb"),
        ("'a\tb'", "a\tb"),
        ('"a\\\tb"', "a\tb"),
        ("|\t# note\n    a\tb\n    \tc", "a\tb\n\tc"),
        ("|\n    \t# a\n    b", "# a\nb"),
        (json.dumps("echo \U0001f600"), "echo \U0001f600"),
    ],
)
def test_text_keeps_its_characters(load, text, setup):
    assert load(f"{SEARCH}cluster:\n  setup:\t{text}\n").site.setup == setup


def test_a_path_too_long_to_look_up_is_still_expanded(load, monkeypatch):
    monkeypatch.setenv("WHERE", "here")
    assert load(f"{SEARCH}results: $WHERE/{'y' * 300}").results.parts == ("here", "y" * 300)


def test_snakemake_passes_values_on_as_written(folder):
    (folder.path / "typed.yaml").write_text("searches: [{family: 3,8, max_clauses: 8}]\t# note\nsmsg: no\n")
    output = folder.run("snakemake", "-n", "--configfile", "typed.yaml", "--config", "results=1.10")
    assert " 1.10/tables/bounds.csv" in output


def test_too_many_cases_are_refused(load, tmp_path, monkeypatch):
    monkeypatch.setattr(plan, "MAX_PLANNED_CASES", 5)
    with pytest.raises(InputError, match="limit of 5 cases"):
        plan.CampaignPlan(load(SEARCH + "    strategy: basic\n"), Store(tmp_path, CLIENT))


def test_a_later_file_overrides_an_earlier_one(tmp_path):
    (tmp_path / "site.yaml").write_text("limits: {slice: 2d}\ncluster: {partition: long}\n")
    config = load_config([ROOT / "config/config.yaml", tmp_path / "site.yaml"], {"limits": {"retries": "1"}})
    assert (config.limits.slice, config.limits.budget, config.limits.retries) == (2 * 86400, 5 * 86400, 1)
    assert config.site.route(1, 1) == "long"


def test_a_pasted_code_block_and_a_choice_in_capitals(load):
    assert load(f"```yaml\n{SEARCH}    engine: SMS\n```\n").searches[0].engine == "sms"


def loaded(tmp_path, text):
    (tmp_path / "typed.yaml").write_text(text)
    return load_config([tmp_path / "typed.yaml"], default=tmp_path / "default.yaml")


def test_commas_between_braces_are_read_as_meant(tmp_path):
    entry = "{family: 3,1,4, stairway: (1,1), max_clauses: 11, variables: 8, 9,10}"
    (search,) = loaded(tmp_path, f"searches: [{entry}]").searches
    assert (str(search.family), search.variables) == ("(3,1,4) stairway (1,1)", (8, 9, 10))
    with pytest.raises(
        InputError, match=r"line 2: limits: a comma cuts a value short before '5h'; put it in quotes"
    ):
        loaded(tmp_path, f"searches: [{entry}]\nlimits: {{slice: 1,5h}}")


def test_paths_take_environment_variables(tmp_path, monkeypatch):
    text = "searches: [{family: 3,4, max_clauses: 9}]\nresults: $WHERE/x\nsmsg: ${WHERE}/smsg"
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("WHERE", "/scratch/me")
    config = loaded(tmp_path, text)
    assert (str(config.results), config.smsg) == ("/scratch/me/x", "/scratch/me/smsg")
    (tmp_path / "$WHERE/x/store/records").mkdir(parents=True)
    assert str(loaded(tmp_path, text).results) == "$WHERE/x"
    monkeypatch.delenv("WHERE")
    with pytest.raises(InputError, match="line 3: smsg: the environment variable WHERE is not set"):
        loaded(tmp_path, text)


def test_a_file_without_searches_is_laid_over_the_default(tmp_path):
    (tmp_path / "default.yaml").write_text(
        "searches: [{family: 3,4, max_clauses: 9}]\ncluster: {slots: 9, account: a}"
    )
    config = loaded(tmp_path, "cluster: {slots: 3}")
    assert (len(config.searches), config.site.slots, config.site.account) == (1, 3, "a")
    assert loaded(tmp_path, "searches: [{family: 3,5, max_clauses: 9}]").site.account is None


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("max_clauses: 11, variables: 40", "no such cell"),
        ("min_clauses: 11, max_clauses: 11, variables: [3, 11]", "n lies between 9 and 10, not 3 or 11"),
        ("max_clauses: 17, strategy: rows, profile: three", "no case has 'three'"),
        ("max_clauses: 17, profile: one singular", "needs strategy rows"),
        ("max_clauses: 11, variables: 9, certify: true", "does not go with `variables`"),
        ("construct: 10", "construct: '10' is ambiguous"),
        ("certify: true", "'max_clauses' is missing"),
    ],
)
def test_a_search_that_could_do_nothing_is_refused(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        loaded(tmp_path, f"searches: [{{family: 3,1,3, {keys}}}]")
