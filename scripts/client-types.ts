import { clientTypes as typesOf } from '../server/apps/generate/client-types.ts';

export const CLIENT_TYPES_FILE = 'sdk/api.generated.ts';

export const clientTypes = async (openApi: object): Promise<string> =>
  `// Written by \`npm run generate\`, from openapi.json.\n\n${await typesOf(openApi)}`;
