/** Whether the site has `ssr`. The build writes this above the loader. */
declare const HYDRATES: boolean;
