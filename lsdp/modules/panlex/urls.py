"""The URLs of PanLex, under those of a station."""

from django.urls import path

from lsdp.modules.panlex import views

urlpatterns = [
    path("translate/", views.translate, name="panlex-translate"),
    path("harvest/", views.harvest, name="panlex-harvest"),
]
