import type { RequestHandler } from 'express';
import { ApiError } from '../errors.ts';
import { sendError } from './respond.ts';

/** Ends an exchange in which no byte has moved for that long. A stream's heartbeats keep it open. */
export function requestTimeout(milliseconds: number): RequestHandler {
  return (request, response, next) => {
    response.setTimeout(milliseconds, () => {
      const error = request.complete
        ? new ApiError(
            'GATEWAY_TIMEOUT',
            `There was no answer within ${milliseconds / 1000} seconds. The work may still finish`,
          )
        : new ApiError('REQUEST_TIMEOUT', 'The request took too long to arrive');
      if (!response.headersSent) response.setHeader('Connection', 'close');
      void sendError(error, request, response, next);
    });
    next();
  };
}
