// In place of a feature that the folder does not use.

export const findResource = (): undefined => undefined;
export const answerFromResource = undefined;
export const withGraphql = undefined;
export const runMiddleware = undefined;
export const catchSockets = undefined;
export const movedFrom = undefined;
export const relinkedHeaders = undefined;
export const relinkedJson = undefined;
/** Equal to no checksum. */
export const sha256 = (): string => '-';
