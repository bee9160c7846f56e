"""The URLs of MILE, under those of a station."""

from django.urls import path

from lsdp.modules.mile.views import encoding, reading, roles, trying

urlpatterns = [
    path("mile/", reading.dictionary, name="mile"),
    path("mile/encode/", encoding.encode, name="mile-encode"),
    path("mile/save/", encoding.save, name="mile-save"),
    path("mile/words/", encoding.words, name="mile-words"),
    path("mile/xml/", reading.markup, name="mile-xml"),
    path("mile/try/", trying.try_it, name="mile-try"),
    path("mile/coverage/", reading.coverage, name="mile-coverage"),
    path("mile/suggestions/", reading.suggestions, name="mile-suggestions"),
    path("mile/dump/", reading.dump, name="mile-dump"),
    path("customise/roles/", roles.customise, name="customise-roles"),
]
