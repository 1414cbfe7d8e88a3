"""The corpus by author, to show whether the codec's tuning holds beyond the files it was for."""

TUNED_ON = {"AstrorEnales", "BenMcLean", "Game4all", "Terabase-Studios", "dust-engine",
            "mikelovesrobots", "mxgmn", "lraxue", "maxorange", "othd06", "AIM-Harvard", "mhe"}


def split(paths):
    groups = {"tuning set": [path for path in paths if path.parent.name in TUNED_ON],
              "the rest": [path for path in paths if path.parent.name not in TUNED_ON],
              "all": list(paths)}
    return {name: members for name, members in groups.items() if members}
