const MIB = 1024 * 1024;

/** Far above real use. They make a damaged file a quick refusal instead of a hang. */
export const LIMITS = {
  metadataBytes: 16 * MIB,
  markerDepth: 100,
  zipBytes: 512 * MIB,
  zipMembers: 100_000,
} as const;

export const inMebibytes = (bytes: number): string => `${bytes / MIB} MiB`;
