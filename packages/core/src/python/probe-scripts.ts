// These run in the user's interpreter. They answer in hexadecimal after a mark, so that neither
// the console's encoding nor a talkative .pth file can garble the answer, and they leave out json
// and platform, whose imports would double the running time.

export const ANSWER_MARK = 'calmjs-answer:';

// `-c` puts the working directory first on sys.path. Nothing may be imported before it is gone.
const PRELUDE = `
import sys
if sys.path and sys.path[0] == "":
    del sys.path[0]
import os
search_path = list(sys.path)
library = os.path.dirname(os.__file__)
sys.path[:] = [library, os.path.join(library, "lib-dynload"), os.path.join(sys.base_prefix, "DLLs")]
def answer(rows):
    text = "\\1".join("\\0".join(row) for row in rows)
    print("\\n${ANSWER_MARK}" + text.encode("utf-8", "replace").hex())
`;

/** Answers with the executable, sys.path, and then one row for each marker value. */
export const DESCRIBE = `${PRELUDE}
if hasattr(os, "uname"):
    system, _, release, version, machine = os.uname()
else:
    import platform
    system, _, release, version, machine = tuple(platform.uname())[:5]
name, info = sys.implementation.name, sys.implementation.version
level = "" if info.releaselevel == "final" else info.releaselevel[0] + str(info.serial)
known = {"cpython": "CPython", "pypy": "PyPy", "graalpy": "GraalVM", "ironpython": "IronPython"}
answer([[sys.executable or ""], [os.path.abspath(entry) for entry in search_path]] + list({
    "implementation_name": name,
    "implementation_version": "%d.%d.%d" % info[:3] + level,
    "os_name": os.name,
    "platform_machine": machine,
    "platform_python_implementation": known.get(name, name),
    "platform_release": release,
    "platform_system": system,
    "platform_version": version,
    "python_full_version": sys.version.split()[0].rstrip("+"),
    "python_version": "%d.%d" % sys.version_info[:2],
    "sys_platform": sys.platform,
}.items()))
`;

/**
 * Answers with the folders of each package named in the arguments. importlib's own find_spec
 * would run the parent packages, so empty modules stand in for them.
 *
 * meson-python's packages have no folder, only a table of files. The folder is then the one that
 * holds most of them, and the others follow as a name and a path with \x02 between.
 */
export const LOCATE = `${PRELUDE}
import importlib.util
sys.path[:] = search_path
def files_in(table, prefix=""):
    for name, item in table.items():
        if isinstance(item, dict):
            yield from files_in(item, prefix + os.sep + name)
        else:
            yield prefix + os.sep + name, item
def real_places(location):
    if os.path.isdir(location):
        return [location]
    for hook in sys.path_hooks:
        try:
            files = list(files_in(hook(location)._tree))
            homes = [path[:-len(name)] for name, path in files if path.endswith(name)]
            home = max(sorted(set(homes)), key=homes.count)
        except Exception:
            continue
        return [home] + [
            name[1:] + "\\2" + path
            for name, path in files
            if name.count(os.sep) == 1 and path != home + name
        ]
    return []
def locations(name):
    parent = name.rpartition(".")[0]
    within = None
    if parent:
        within = locations(parent)
        if parent not in sys.modules:
            sys.modules[parent] = type(sys)(parent)
            sys.modules[parent].__path__ = within
    found = []
    for finder in list(sys.meta_path):
        try:
            found += finder.find_spec(name, within).submodule_search_locations
        except Exception:
            pass
    return found
answer([
    [place for location in locations(name) for place in real_places(location)]
    for name in sys.argv[1:]
])
`;
