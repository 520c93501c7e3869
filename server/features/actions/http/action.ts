import { secretsNamedIn } from '../../../core/expressions/index.ts';
import { defineAction } from '../action.ts';
import { httpRequest, isReadMethod } from './request.ts';
import { sendRequest } from './send.ts';
import { renderRequest, requireWrittenOrigin } from './templates.ts';

export const request = defineAction({
  name: 'http.request',
  description: 'Send an HTTP request, and get its status, headers and body',
  domain: 'web',
  riskLevel: 'high',
  isWrite: (args) => !isReadMethod(args?.method),
  // It has nothing of the customer's to give away but secrets, which only an admin names.
  scopesToSave: [],
  args: httpRequest,
  render(settings, { bindings, keyring, isAdmin }) {
    if (!isAdmin && secretsNamedIn(settings).length > 0) requireWrittenOrigin(settings.url);
    return renderRequest(settings, bindings, keyring);
  },
  send: sendRequest,
});
