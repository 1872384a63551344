import { readFileSync } from 'node:fs';
import path from 'node:path';

const MEDIA_TYPES = new Map(
  Object.entries({
    apng: 'image/apng',
    avif: 'image/avif',
    bmp: 'image/bmp',
    cur: 'image/x-icon',
    gif: 'image/gif',
    ico: 'image/x-icon',
    jpeg: 'image/jpeg',
    jpg: 'image/jpeg',
    jxl: 'image/jxl',
    png: 'image/png',
    svg: 'image/svg+xml',
    webp: 'image/webp',
    eot: 'application/vnd.ms-fontobject',
    otf: 'font/otf',
    ttf: 'font/ttf',
    woff: 'font/woff',
    woff2: 'font/woff2',
    mp3: 'audio/mpeg',
    mp4: 'video/mp4',
    ogg: 'audio/ogg',
    wav: 'audio/wav',
    webm: 'video/webm',
    pdf: 'application/pdf',
  }),
);

/** The media type of an image, a font or other media; undefined for any other file. */
export const mediaType = (file: string): string | undefined =>
  MEDIA_TYPES.get(path.extname(file).slice(1).toLowerCase());

export function dataUrl(file: string): string {
  const type = mediaType(file) ?? 'application/octet-stream';
  return `data:${type};base64,${readFileSync(file).toString('base64')}`;
}
