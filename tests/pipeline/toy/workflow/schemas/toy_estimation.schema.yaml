properties: {chains: {type: integer}}
