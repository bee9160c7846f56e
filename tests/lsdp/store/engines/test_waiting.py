from lsdp.store.access import OPERATOR
from lsdp.store.engines import current_engine
from tests.support.editor import Editor
from tests.support.samples import DTD, LINKED


def test_an_editor_who_must_wait_is_told_so_and_keeps_the_input(any_site, admin_client, monkeypatch):
    any_site.create(DTD, LINKED)
    editor = Editor.on(any_site, admin_client, "stone").type(["hw"], "rock")
    monkeypatch.setattr(f"lsdp.store.engines.{current_engine().name}.WAIT_SECONDS", 1)
    with any_site.store() as store, store.writing(OPERATOR):
        assert "Try again shortly" in editor.press("save").complaints[0]
    editor.save()
    assert any_site.dump() == LINKED.replace(">stone<", ">rock<")
