properties: {solver: {type: string}, fails: {type: boolean}, end: {type: string}}
