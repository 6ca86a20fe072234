"""Small files, and work on a network that a test can look for again."""

ARCS = b"source,target,weight\na,b,2\nb,a,1\nb,c,3\nc,a,1\nc,d,-1\nd,e,2\ne,f,5\nf,d,1\n"
GROUPS = b"node,group\na,x\nb,x\nc,x\nd,y\ne,y\nf,y\n"


def named(tab):
    tab.sample_for(40).send("showing", "consensus").rename(1, "Mine")
    return tab, tab.shown["progress"]


def has_its_work(tab, progress):
    return tab.shown["progress"] == progress and "Mine" in [name for _, name, _ in tab.groups]
