"""The URLs of a conceptual model, under those of a station."""

from django.urls import path

from lsdp.modules.cellar import views

urlpatterns = [
    path("classes/", views.index, name="cellar"),
    path("classes.xml", views.download, name="cellar-download"),
    path("new-class/", views.change, name="cellar-new"),
    path("classes/<str:name>/", views.show, name="cellar-class"),
    path("classes/<str:name>/change/", views.change, name="cellar-change"),
    path("classes/<str:name>/remove/", views.remove, name="cellar-remove"),
]
