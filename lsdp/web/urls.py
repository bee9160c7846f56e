"""The URLs of the site."""

from importlib import import_module

from django.contrib.auth.views import LogoutView
from django.urls import URLPattern, include, path, register_converter
from django.urls.converters import IntConverter

from lsdp.api.routes import api
from lsdp.registry.modules import installed_modules
from lsdp.web.views import (
    accounts,
    bulk,
    console,
    customising,
    documents,
    editor,
    evolving,
    forms,
    history,
    jobs,
    media,
    members,
    model,
    publishing,
    quality,
    queries,
    records,
    saved,
    script_messages,
    sheets,
    stations,
    table,
    team,
    transfer,
)


class KeyConverter(IntConverter):
    """Matches a number that is small enough for a database to hold."""

    regex = "[0-9]{1,18}"


register_converter(KeyConverter, "key")


def _module_patterns() -> list[URLPattern]:
    """The pages that the installed modules add to a station."""
    patterns: list[URLPattern] = []
    for module in installed_modules():
        if module.urls:
            patterns += import_module(module.urls).urlpatterns
    return patterns


_station_patterns = [
    # Records and the editor
    path("", records.workspace, name="records"),
    path("entries/<key:key>/", records.workspace, name="record"),
    path("entries/<key:key>/source/", records.workspace, {"tab": "source"}, name="record-source"),
    path("entries/<key:key>/links/", records.workspace, {"tab": "links"}, name="record-links"),
    path("entries/<key:key>/edit/", records.workspace, {"tab": "edit"}, name="record-edit"),
    path("entries/<key:key>/history/", records.workspace, {"tab": "history"}, name="record-history"),
    path("entries/<key:key>/review/", records.workspace, {"tab": "review"}, name="record-review"),
    path("entries/<key:key>/review/write/", team.review, name="review-record"),
    path("entries/<key:key>/presence/", team.presence, name="presence"),
    path("entries/<key:key>/delete/", history.delete, name="delete-record"),
    path("entries/new/", records.workspace, {"tab": "new"}, name="new-record"),
    path("entries/deleted/", history.deleted, name="deleted-records"),
    path("revisions/<key:key>/restore/", history.restore, name="restore"),
    path("editor/", editor.act, name="editor"),
    path("editor/targets/", editor.targets, name="targets"),
    path("media/", media.upload, name="upload-media"),
    path("media/<path:name>", media.show, name="media"),
    path("forms/", forms.index, name="forms"),
    path("forms/new/", forms.design, name="new-form"),
    path("forms/<key:key>/", forms.extract, name="form"),
    path("forms/<key:key>/design/", forms.design, name="design-form"),
    path("forms/<key:key>/delete/", forms.delete, name="delete-form"),
    path("look-up/", records.look_up, name="look-up"),
    path("documents/<key:key>/", documents.document, name="document"),
    path("documents/<key:key>/delete/", documents.delete, name="delete-document"),
    # Queries
    path("queries/", queries.query, name="query"),
    path("queries/table/", table.show, name="query-table"),
    path("queries/table/write/", table.write, name="query-cell"),
    path("queries/values/", queries.values, name="query-values"),
    path("queries/export/", queries.export, name="export-query"),
    path("queries/save/", saved.save, name="save-query"),
    path("queries/saved/", saved.index, name="saved-queries"),
    path("queries/saved/<key:key>/", saved.run, name="saved-query"),
    path("queries/saved/<key:key>/delete/", saved.delete, name="delete-query"),
    path("queries/types/", saved.types, name="query-types"),
    path("queries/types/<key:key>/release/<key:row>/", saved.release, name="release-member"),
    path("queries/bulk/", bulk.index, name="query-edits"),
    path("queries/bulk/new/", bulk.edit, name="query-edit"),
    path("queries/bulk/<key:key>/undo/", bulk.undo, name="undo-edit"),
    path("queries/sql/", console.console, name="query-console"),
    # The model
    path("model/", model.index, name="model"),
    path("model/elements/<str:name>/", model.element, name="model-element"),
    path("model/tables/", model.tables, name="model-tables"),
    path("model/tables/<str:name>/", model.table, name="model-table"),
    path("model/tree/", model.tree, name="tree"),
    path("model/download/<slug:form>/", model.download, name="download-model"),
    path("model/change/", evolving.change, name="model-change"),
    path("model/change/text/", evolving.text, name="model-change-text"),
    path("model/change/upload/", evolving.upload, name="model-change-upload"),
    path("model/change/fit/", evolving.fit, name="model-fit"),
    path("model/change/back/<key:key>/", evolving.go_back, name="model-go-back"),
    path("model/change/plans/<uuid:key>/", evolving.plan, name="model-plan"),
    path("model/versions/", model.versions, name="model-versions"),
    # Customising
    path("customise/", customising.review, name="review"),
    path("customise/elements/", customising.elements, name="customise-elements"),
    path("customise/elements/<str:name>/", customising.element, name="customise-element"),
    path("customise/station/", customising.station, name="customise-station"),
    path("customise/versions/", customising.file, name="customise-versions"),
    path("customise/apply/", customising.confirm, name="customise-apply"),
    # Loading and dumping
    path("load/", transfer.load, name="load"),
    path("load/sheets/<uuid:key>/", sheets.into_station, name="sheet"),
    path("dump/", transfer.dump, name="dump"),
    path("dump/tables/", transfer.dump_tables, name="dump-tables"),
    # Quality
    path("quality/", quality.problems, name="quality"),
    path("quality/switch/", quality.switch, name="switch-warning"),
    path("quality/model/", quality.model, name="quality-model"),
    path("quality/statistics/", quality.element_statistics, name="quality-statistics"),
    path("quality/statistics/crossing/", quality.crossing, name="quality-crossing"),
    # Publishing, the team, and the station itself
    path("print/", publishing.on_paper, name="print"),
    path("publish/", publishing.publish, name="publish"),
    path("members/", members.members, name="members"),
    path("members/invitations/<key:key>/withdraw/", members.withdraw, name="withdraw-invitation"),
    path("roles/", members.role, name="roles"),
    path("roles/<key:key>/", members.role, name="role"),
    path("work/", team.my_work, name="my-work"),
    path("work/recent/", team.recent, name="recent-changes"),
    path("backup/", transfer.backup, name="backup"),
    path("delete/", stations.delete, name="delete-station"),
    *_module_patterns(),
]

urlpatterns = [
    path("", stations.index, name="stations"),
    path("new/", stations.new, name="new-station"),
    path("new/sheets/<uuid:key>/", sheets.new_station, name="new-station-sheet"),
    path("s/<slug:station>/", include(_station_patterns)),
    path("read/<slug:station>/", publishing.read, name="read"),
    path("read/<slug:station>/<key:key>/", publishing.entry, name="read-entry"),
    path("read/<slug:station>/<key:key>/<path:name>", publishing.illustration, name="read-media"),
    path("jobs/<uuid:key>/", jobs.job, name="job"),
    path("jobs/<uuid:key>/cancel/", jobs.cancel, name="cancel-job"),
    path("jobs/<uuid:key>/again/", jobs.repeat, name="repeat-job"),
    path("jobs/<uuid:key>/download/", jobs.download, name="download"),
    path("accounts/", accounts.index, name="accounts"),
    path("accounts/password/", accounts.ChangePassword.as_view(), name="password"),
    path("accounts/tokens/", accounts.tokens, name="tokens"),
    path("accounts/<key:key>/", accounts.manage, name="manage-account"),
    path("reset/<uidb64>/<token>/", accounts.ResetPassword.as_view(), name="reset-password"),
    path("join/<str:token>/", accounts.join, name="join"),
    path("messages.js", script_messages.catalog, name="javascript-catalog"),
    path("api/v1/", api.urls),
    path("sign-in/", accounts.SignIn.as_view(), name="sign-in"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("welcome/<str:token>/", accounts.first_admin, name="first-admin"),
    path("demo/<str:token>/", accounts.guest, name="guest"),
]
