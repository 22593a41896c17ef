# The config's study and calibration sections. Values are checked in gatepipe/study, where their defaults are.
$schema: https://json-schema.org/draft/2020-12/schema
$defs:
  study:
    type: object
    additionalProperties: false
    properties:
      replicates: {type: integer, minimum: 1}
      batch: {type: integer, minimum: 1, description: Replicates in one job.}
      gibbs: &chains
        type: object
        additionalProperties: false
        properties:
          chains: {type: integer}
          burn_in: {type: integer}
          draws: {type: integer}
          thin: {type: [integer, string]}
      grids:
        type: array
        minItems: 1
        items:
          type: object
          additionalProperties: false
          required: [name, groups, size, pi2]
          properties:
            name: {type: string}
            groups: {type: [integer, array]}
            size: {type: [integer, string, array], description: "A number, or uneven."}
            components: {type: [integer, array], description: "The paper's alternative with 1 or 2 components."}
            pi1: &numbers {type: [number, string, array]}
            lambda: *numbers
            pi2: *numbers
            departure: {type: string}
            strength: *numbers
            null_model: {type: [string, array]}
            signed: {type: [boolean, array]}
            controls: {type: [integer, array]}
            samples: {type: [integer, array]}
            covariate: &plain {type: [number, array]}
            pi_across: *plain
            missing: *plain
            eta_steps: {type: integer}
  calibration:
    type: object
    additionalProperties: false
    properties:
      replicates: {type: integer, minimum: 1}
      batch: {type: integer, minimum: 1}
      gibbs: *chains
