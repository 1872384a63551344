// The build defines these for the loader.

/** Whether the site has `ssr`. */
declare const __CALMJS_HYDRATES__: boolean;

/** The files of client/loader-parts/, which only a page that needs them fetches. */
declare const __CALMJS_FORMSETS__: string;
declare const __CALMJS_SHADOW_ROOTS__: string;
