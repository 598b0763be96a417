"""The kinds of case: each is one sort of work that a campaign plans, runs in jobs and stores.

To add a kind:

1. Write a subclass of `FormulaKind` (base.py) in a new file here. It gives the kind's `name`, says in `due`
   which of its cases a search asks for, and names its engine. construction.py is a short example.
   Look through the flags of `FormulaKind` and `Kind`: they say what a closed case proves.
2. If no search engine does the work, subclass `Engine` (search/engine.py). Give its name and its class as the
   kind's `engine` and `engine_class`.
3. List the kind's class in `KINDS` (registry.py).
4. If a key of the config is to ask for it, add that key to `Search` (config/settings.py), to `read_searches`
   (config/searches.py) and to workflow/schemas/config.schema.yaml.

The plan, the jobs, the store and `status` go by `KINDS`, and need no change.
"""
