"""The URLs of Salt documents, under those of a station."""

from django.urls import path

from lsdp.modules.salt import views

urlpatterns = [
    path("texts/<key:key>/", views.document, name="salt-document"),
    path("texts/<key:key>/annotate/", views.annotate, name="salt-annotate"),
]
