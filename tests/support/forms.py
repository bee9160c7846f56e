"""What a browser does with a form."""


def as_sent(form):
    """The values that a browser sends for a form as it was rendered."""
    sent = {}
    for field in form.xpath(".//input[@name] | .//textarea | .//select[@name]"):
        if field.tag == "textarea":
            sent[field.name] = (field.text or "").removeprefix("\n").replace("\n", "\r\n")
        elif field.tag == "select":
            sent[field.name] = (field.xpath(".//option[@selected]") or field.xpath(".//option"))[0].get("value")
        elif field.get("type") not in ("radio", "checkbox"):
            sent[field.name] = field.get("value", "").replace("\n", "")
    return sent
