$schema: https://json-schema.org/draft/2020-12/schema
description: Where data come from.
type: object
additionalProperties: false
required: [cache]
properties:
  cache: {type: string}
  mirror: {type: [string, "null"]}
  offline: {type: boolean}
  fred_vintage: {type: [string, "null"], pattern: '^\d{4}-\d\d-\d\d$'}
  latest: {type: boolean}
  replace: {type: object, additionalProperties: {type: string}}
  urls: {type: object, additionalProperties: {type: string, pattern: "^https?://"}}
