"""What an HTML parser finds in a page."""

from html.parser import HTMLParser


class Page(HTMLParser):
    def __init__(self):
        super().__init__()
        self.tags, self.ids, self.links, self.text = [], [], [], ""

    def handle_starttag(self, tag, attrs):
        if tag not in ("g", "text"):  # a long label in a plot wraps into more of these
            self.tags.append(tag)
        self.ids += [value for name, value in attrs if name == "id"]
        self.links += [value for name, value in attrs if name in ("href", "src", "xlink:href")]

    def handle_data(self, data):
        self.text += data


def read_page(html):
    page = Page()
    page.feed(html)
    return page
