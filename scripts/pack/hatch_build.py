"""Gives a wheel of calmjs-bridge the tag that scripts/pack-python.mjs has found for it."""

from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class PlatformTag(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        build_data.update(tag=f"py3-none-{self.config['platform']}", pure_python=False)
