namespace MegCore.Formats.Tests;

internal sealed class PictureTests : FileFixture
{
    private static readonly Picture Sample = new(2, 3, [0, 1, 2, 10, -1, 6]);

    [Test]
    public void APgmHoldsItsSizeAndItsGreys() =>
        Assert.That(Bytes(Sample.WritePgm), Is.EqualTo([.. "P5\n3 2\n255\n"u8, 0, 26, 51, 255, 0, (byte)153]));

    [Test]
    public void APictureOfZerosIsBlack() =>
        Assert.That(Bytes(new Picture(1, 2, [0, 0]).WritePgm)[^2..], Is.All.Zero);

    [Test]
    public void APngHasSoundChunksAndTheSameGreys()
    {
        string output = Python.Run(
            """
            import struct, sys, zlib
            file = open(sys.argv[1], "rb")
            print(file.read(8).hex())
            while length := file.read(4):
                body = file.read(4 + int.from_bytes(length, "big"))
                assert file.read(4) == struct.pack(">I", zlib.crc32(body))
                print(body[:4].decode(), *(zlib.decompress(body[4:]) if body[:4] == b"IDAT" else body[4:]))
            """,
            Folder.Write("a.png", Bytes(Sample.WritePng)));

        Assert.That(output.TrimEnd(), Is.EqualTo("""
            89504e470d0a1a0a
            IHDR 0 0 0 3 0 0 0 2 8 0 0 0 0
            IDAT 0 0 26 51 0 255 0 153
            IEND
            """));
    }

    private static byte[] Bytes(Action<Stream> write)
    {
        using var stream = new MemoryStream();
        write(stream);
        return stream.ToArray();
    }
}
