type: object
properties:
  sample: {type: array, minItems: 2, maxItems: 2, items: {type: string, pattern: '^\d{4}Q[1-4]$'}}
