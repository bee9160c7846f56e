"""The addresses of the site."""

from django.contrib.auth.views import LogoutView
from django.urls import include, path, register_converter
from django.urls.converters import IntConverter

from lsdp.web.views import (
    accounts,
    customising,
    documents,
    editor,
    forms,
    history,
    jobs,
    media,
    members,
    model,
    quality,
    records,
    stations,
    transfer,
)


class KeyConverter(IntConverter):
    regex = "[0-9]{1,18}"


register_converter(KeyConverter, "key")

_station = [
    path("", records.workspace, name="records"),
    path("entries/<key:key>/", records.workspace, name="record"),
    path("entries/<key:key>/source/", records.workspace, {"tab": "source"}, name="record-source"),
    path("entries/<key:key>/links/", records.workspace, {"tab": "links"}, name="record-links"),
    path("entries/<key:key>/edit/", records.workspace, {"tab": "edit"}, name="record-edit"),
    path("entries/<key:key>/history/", records.workspace, {"tab": "history"}, name="record-history"),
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
    path("model/", model.tables, name="model"),
    path("model/tree/", model.tree, name="tree"),
    path("model/download/<slug:form>/", model.download, name="download-model"),
    path("customise/", customising.review, name="review"),
    path("customise/elements/", customising.elements, name="customise-elements"),
    path("customise/elements/<str:name>/", customising.element, name="customise-element"),
    path("customise/station/", customising.station, name="customise-station"),
    path("customise/versions/", customising.versions, name="customise-versions"),
    path("customise/apply/", customising.confirm, name="customise-apply"),
    path("load/", transfer.load, name="load"),
    path("dump/", transfer.dump, name="dump"),
    path("dump/tables/", transfer.dump_tables, name="dump-tables"),
    path("quality/", quality.problems, name="quality"),
    path("members/", members.members, name="members"),
    path("delete/", stations.delete, name="delete-station"),
]

urlpatterns = [
    path("", stations.index, name="stations"),
    path("new/", stations.new, name="new-station"),
    path("s/<slug:station>/", include(_station)),
    path("jobs/<uuid:key>/", jobs.job, name="job"),
    path("jobs/<uuid:key>/cancel/", jobs.cancel, name="cancel-job"),
    path("jobs/<uuid:key>/again/", jobs.again, name="repeat-job"),
    path("jobs/<uuid:key>/download/", jobs.download, name="download"),
    path("accounts/", accounts.index, name="accounts"),
    path("accounts/password/", accounts.ChangePassword.as_view(), name="password"),
    path("sign-in/", accounts.SignIn.as_view(), name="sign-in"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("welcome/<str:token>/", accounts.first_admin, name="first-admin"),
    path("demo/<str:token>/", accounts.guest, name="guest"),
]
