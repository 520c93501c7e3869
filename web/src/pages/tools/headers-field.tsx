import type { ReactNode } from 'react';
import { TextArea } from '../../ui/fields.tsx';
import { jsonText } from '../../ui/values.ts';

export function HeadersField({ name, headers }: { name: string; headers: unknown }): ReactNode {
  return (
    <TextArea
      name={name}
      label="Headers"
      isCode
      defaultValue={jsonText(headers)}
      placeholder='{"Authorization": "Bearer {{secrets.TOKEN}}"}'
      hint="As JSON. A saved value reads ***, and is kept if you leave it so."
    />
  );
}
