# An encoding of your own (docs/problems.md): the colourings that give the Schur numbers S(2) = 4 and S(3) = 13.
results: results/problems
problems:
  - name: schur
    grid: {k: [2, 3], n: [4, 5, 13, 14]}
    encode: python examples/schur.py {k} {n}
    find_all: true
