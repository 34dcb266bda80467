# The keys shared by all papers. `data` and each paper's key have schemas of their own beside this one.
type: object
properties:
  scale: {enum: [laptop, smoke, paper]}
  parameters: {enum: [published, estimated]}
  seed: {type: integer, minimum: 0, maximum: 2147483647}
  papers: {type: [string, array], items: {type: string}, minItems: 1}
required: [scale, parameters, seed, papers]
