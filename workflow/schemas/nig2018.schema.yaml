type: object
$defs:
  count: {type: integer, minimum: 2}
  quarter: {type: string, pattern: "^[0-9]{4}Q[1-4]$"}
  method:
    type: object
    properties:
      method: {enum: [total-variance, total-variance-nested]}
      paths: {$ref: "#/$defs/count"}
      inner_paths: {$ref: "#/$defs/count"}
properties:
  points:
    type: object
    properties: {a: {$ref: "#/$defs/count"}, b: {$ref: "#/$defs/count"}}
  fevd:
    type: object
    properties:
      total-variance: {$ref: "#/$defs/method"}
      delta: {$ref: "#/$defs/method"}
      lanne-nyberg: {$ref: "#/$defs/method"}
      lanne-nyberg-one-sd: {$ref: "#/$defs/method"}
  girf:
    type: object
    properties: {paths: {$ref: "#/$defs/count"}, horizon: {$ref: "#/$defs/count"}}
  simulation:
    type: object
    properties:
      paths: {type: integer, minimum: 16}
      quarters: {$ref: "#/$defs/count"}
      spell_paths: {$ref: "#/$defs/count"}
  sample:
    type: object
    properties:
      start: {$ref: "#/$defs/quarter"}
      short_start: {$ref: "#/$defs/quarter"}
      end: {$ref: "#/$defs/quarter"}
