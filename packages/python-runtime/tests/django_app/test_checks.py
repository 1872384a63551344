"""The system checks."""

import shutil

from built_site import (
    write_site,
)


def test_checks_follow_the_state_of_the_build(project):
    assert "calmjs.W001" in project.manage("check")
    assert "calmjs.E005" in project.manage("check --deploy", ok=False)
    assert "Run `calmjs build`" in project.manage("collectstatic --noinput", ok=False)
    write_site(project.out)
    assert "no issues" in project.manage("check")
    lazy = project.out / "assets/lazy.0a1b2c3d4e.js"
    lazy.write_text("edited")
    assert f"since the build: assets/{lazy.name}" in project.manage("check --deploy", ok=False)
    lazy.unlink()
    assert f"lacks assets/{lazy.name}" in project.manage("collectstatic --noinput", ok=False)
    project.set("del INSTALLED_APPS[0]")
    assert "calmjs.E003" in project.manage("check", ok=False)


def test_a_server_with_only_the_collected_files_passes_the_deployment_check(project):
    write_site(project.out)
    project.manage("collectstatic --noinput")
    shutil.rmtree(project.out)
    assert "calmjs." not in project.manage("check --deploy")
