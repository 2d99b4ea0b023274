// What a status code says about a URL.

/** 101 counts as a success, since it accepts a WebSocket handshake. */
export const isSuccess = (status: number): boolean =>
  status === 101 || (status >= 200 && status < 300);

export const isGone = (status: number): boolean => status === 404 || status === 410;

export const isDenied = (status: number): boolean => status === 401 || status === 403;

/** These statuses come from an endpoint that exists but wants another method or more input. */
export const refusesGet = (status: number): boolean =>
  [400, 405, 406, 411, 415, 422, 426, 501].includes(status);

/** Whether the status reports a temporary failure, so that a retry may succeed. */
export const isPassingStatus = (status: number): boolean =>
  status === 408 || status === 429 || (status >= 500 && status !== 501);

export const isRedirect = (status: number): boolean => [301, 302, 303, 307, 308].includes(status);
