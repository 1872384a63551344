export const ALWAYS_PRESENT = ['dependencies', 'devDependencies'];
/** The sections whose names are packages that get installed. */
export const PACKAGE_SECTIONS = [...ALWAYS_PRESENT, 'peerDependencies', 'optionalDependencies'];
/** Here the first rule that matches wins. */
export const OVERRIDE_SECTIONS = ['overrides', 'resolutions'];
export const PEER_META = 'peerDependenciesMeta';
export const MERGED_SECTIONS = [...PACKAGE_SECTIONS, PEER_META, ...OVERRIDE_SECTIONS];

/** npm goes by one of these alone, so a name is written in just one: the first that has it. */
export const INSTALL_SECTIONS = ['dependencies', 'optionalDependencies', 'devDependencies'];
