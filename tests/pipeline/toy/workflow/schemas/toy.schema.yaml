properties: {draws: {type: integer}}
