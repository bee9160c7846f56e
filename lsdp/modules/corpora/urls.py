"""The URLs of the concordance and of a lexicon's evidence, under those of a station."""

from django.urls import path

from lsdp.modules.corpora import views

urlpatterns = [
    path("concordance/", views.show_concordance, name="concordance"),
    path("evidence/", views.evidence, name="evidence"),
    path("wanted/", views.wanted, name="wanted-words"),
    path("customise/corpora/", views.customise, name="customise-corpora"),
]
