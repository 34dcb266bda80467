Paper("other").table("table1", "exhibits:table1", title="Threads")
