$schema: https://json-schema.org/draft/2020-12/schema
description: A smallunsat campaign. config/README.md explains each key.
type: object
additionalProperties: false
properties:
  searches:
    type: array
    minItems: 1
    maxItems: 1000
    items:
      type: object
      additionalProperties: false
      required: [family]
      properties:
        family: {type: [string, array]}
        stairway: {type: [string, array, integer]}
        restrict: {type: [string, array], items: {type: string}}
        max_clauses: {$ref: "#/$defs/clauses"}
        min_clauses: {$ref: "#/$defs/clauses"}
        variables:
          type: [integer, array]
          minimum: 1
          minItems: 1
          items: {type: integer, minimum: 1}
        minimize: {enum: [clauses, variables]}
        deficiency: {type: integer}
        enforcer: {type: boolean}
        strategy: {enum: [auto, basic, rows, reductions]}
        engine:
          type: [string, array]
          minItems: 1
          items: {enum: [lift, sms, smsg]}
          if: {type: string}
          then: {enum: [auto, lift, sms, smsg]}
        detect_blocked: {enum: [true, false, both]}
        budget: {$ref: "#/$defs/amount"}
        share_budget: {type: boolean}
        finer_splits: {type: boolean}
        profile: {type: string, minLength: 1}
        find_all: {type: boolean}
        certify: {type: boolean}
        construct: {type: [boolean, string, integer]}
        partial:
          type: object
          additionalProperties: false
          required: [clauses]
          properties:
            clauses: {type: array, minItems: 1, maxItems: 33, items: {$ref: "#/$defs/literals"}}
            closed: {$ref: "#/$defs/literals"}
  problems:
    type: array
    minItems: 1
    maxItems: 1000
    items:
      type: object
      additionalProperties: false
      required: [name]
      properties:
        name: {type: string}
        grid: {type: object, additionalProperties: {$ref: "#/$defs/texts"}}
        encode: {type: string, minLength: 1}
        file: {type: string, minLength: 1}
        depends: {$ref: "#/$defs/texts"}
        solver: {type: string, minLength: 1}
        solver_flags: {$ref: "#/$defs/texts"}
        vertices: {type: string}
        cubes: {type: string, minLength: 1}
        find_all: {type: boolean}
        project: {type: string}
        budget: {$ref: "#/$defs/amount"}
  limits:
    type: object
    additionalProperties: false
    properties:
      slice: {$ref: "#/$defs/amount"}
      budget: {$ref: "#/$defs/amount"}
      save_interval: {$ref: "#/$defs/amount"}
      split_after: {$ref: "#/$defs/amount"}
      memory: {$ref: "#/$defs/amount"}
      max_memory: {$ref: "#/$defs/amount"}
      retries: {type: integer, minimum: 0}
  cluster:
    type: object
    additionalProperties: false
    properties:
      slots: {type: integer, minimum: 1}
      queue: {$ref: "#/$defs/name"}
      partition: {$ref: "#/$defs/name"}
      queues:
        type: array
        minItems: 1
        items:
          type: object
          additionalProperties: false
          required: [name]
          properties:
            name: {$ref: "#/$defs/name"}
            max_time: {$ref: "#/$defs/amount"}
            max_memory: {$ref: "#/$defs/amount"}
      account: {$ref: "#/$defs/name"}
      memory_resource: {$ref: "#/$defs/name"}
      parallel_environment: {$ref: "#/$defs/name"}
      extra_flags: {type: [string, array], items: {type: [string, integer]}}
      setup: {type: string}
      poll_interval: {$ref: "#/$defs/amount"}
      max_wait: {$ref: "#/$defs/amount"}
      max_idle: {$ref: "#/$defs/amount"}
      submit_interval: {$ref: "#/$defs/amount"}
      cores_per_job: {type: integer, minimum: 1, maximum: 1024}
  only_families: {type: [string, array], items: {type: string}}
  only_engines: {type: [string, array], items: {type: string}}
  only_problems: {type: [string, array], items: {type: string}}
  only_kinds: {type: [string, array], items: {type: string}}
  plugins: {type: [string, array], minLength: 1, items: {type: string, minLength: 1}}
  smsg: {type: string, minLength: 1}
  results: {type: string, minLength: 1}
$defs:
  amount: {type: [string, integer]}
  clauses: {type: integer, minimum: 1, maximum: 33}
  texts: {type: [array, string], minItems: 1, items: {type: string}}
  literals: {type: array, items: {type: integer, minimum: -32, maximum: 32}}
  name: {type: [string, integer], pattern: "^[^\\s-]\\S*$"}
