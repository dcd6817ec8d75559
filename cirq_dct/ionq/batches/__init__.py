"""Every job but a lone transform's spectrum: users' circuits, signs, and many results at once.

An entry is one result that the user asked for. It takes one circuit, or up to four for signs, or
none for a signal that is zero. Entries are packed into parts, and each part is one job at IonQ.
"""
