"""A Pico's flash under real littlefs. It counts erases, and shows what power cuts would leave."""

import vfs

BLOCK = 4096
BLOCKS = 352
_PAGE = 256
_COUNT, _SIZE, _ERASE = 4, 5, 6
_ERASED = b"\xff" * BLOCK


class Flash:
    def __init__(self, blocks=BLOCKS):
        self.data = bytearray(BLOCK * blocks)
        self.erases = [0] * blocks
        self._view = memoryview(self.data)
        # If a list, it gains the flash as it is before each write or erase, and halfway through.
        self.cuts = None
        vfs.VfsLfs2.mkfs(self, progsize=_PAGE)

    def mount(self, path):
        try:
            vfs.umount(path)
        except OSError:
            pass
        vfs.mount(vfs.VfsLfs2(self, progsize=_PAGE), path)

    def readblocks(self, block, buffer, offset=0):
        start = block * BLOCK + offset
        buffer[:] = self._view[start : start + len(buffer)]

    def writeblocks(self, block, buffer, offset=0):
        self.program(block * BLOCK + offset, buffer)

    def ioctl(self, operation, block):
        if operation == _ERASE:
            self.erases[block] += 1
            self.program(block * BLOCK, _ERASED)
        return len(self.erases) if operation == _COUNT else BLOCK if operation == _SIZE else 0

    def program(self, start, content):
        if self.cuts is not None:
            self.cuts.append(bytes(self.data))
            half = len(content) // 2
            self.data[start : start + half] = content[:half]
            self.cuts.append(bytes(self.data))
        self.data[start : start + len(content)] = content
