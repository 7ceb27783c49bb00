"""Where a sheet lies: in which file, archives and folders. Their names may say which table it is."""

from dataclasses import dataclass
from pathlib import Path, PurePath, PurePosixPath

_FOLDERS_THAT_NAME = 2


@dataclass(frozen=True)
class Place:
    """Names, folders and paths each run from the inside out."""

    names: tuple[str, ...]
    folders: tuple[str, ...]
    paths: tuple[PurePath, ...]
    member: str | None = None
    sheet: str | None = None
    depth: int = 0

    @classmethod
    def of(cls, path: Path) -> "Place":
        path = path.absolute()
        return cls((path.stem,), tuple(folder.name for folder in path.parents[:_FOLDERS_THAT_NAME]), (path,))

    def in_archive(self, member: str) -> "Place":
        path = PurePosixPath(member.replace("\\", "/").lstrip("/"))
        folders, paths = (*reversed(path.parts[:-1]), *self.folders), (self.paths[0] / path, *self.paths)
        return Place((path.stem, *self.names), folders, paths, self._within(member), depth=self.depth + 1)

    def in_sheet(self, title: str) -> "Place":
        member = self._within(f"sheet {title}")
        return Place((title, *self.names), self.folders, self.paths, member, title, self.depth + 1)

    def _within(self, label: str) -> str:
        return f"{self.member}/{label}" if self.member else label
