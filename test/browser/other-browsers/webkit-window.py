"""Shows the URL that is its argument in a WebKitGTK window, until it is ended."""
import sys

import gi

gi.require_version("Gtk", "3.0")
gi.require_version("WebKit2", "4.1")
from gi.repository import Gtk, WebKit2

view = WebKit2.WebView.new_with_context(WebKit2.WebContext.new_ephemeral())
view.get_settings().set_enable_webgl(True)
view.connect("web-process-terminated", lambda *_: sys.exit("the web process has ended"))
window = Gtk.Window(default_width=640, default_height=400)
window.add(view)
window.show_all()
view.load_uri(sys.argv[1])
Gtk.main()
