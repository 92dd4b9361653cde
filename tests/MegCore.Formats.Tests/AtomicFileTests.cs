using System.Runtime.Versioning;

namespace MegCore.Formats.Tests;

internal sealed class AtomicFileTests : FileFixture
{
    [Test]
    public void CreatingLeavesNothingBehind()
    {
        AtomicFile.Create(Folder.PathOf("out"));

        Assert.That(Directory.GetFileSystemEntries(Folder.Path), Is.Empty);
    }

    [Test]
    public void TheEarlierFileStandsUntilTheNewOneIsWhole()
    {
        string path = Folder.Write("out", "earlier");

        AtomicFile.Create(path).Write(stream =>
        {
            stream.Write("new"u8);
            stream.Flush();
            Assert.That(File.ReadAllText(path), Is.EqualTo("earlier"));
        });

        Assert.That(File.ReadAllText(path), Is.EqualTo("new"));
        Assert.That(Directory.GetFileSystemEntries(Folder.Path), Is.EqualTo([path]));
    }

    [Test]
    public void AFailedWriteNamesTheFileAndLeavesItUntouched()
    {
        string path = Folder.Write("out", "earlier");

        IOException? fault = Assert.Throws<IOException>(() => AtomicFile.Create(path).Write(stream =>
        {
            stream.Write("half"u8);
            throw new IOException($"No space left on device : '{((FileStream)stream).Name}'");
        }));

        Assert.That(fault!.Message, Is.EqualTo($"{path}: cannot be written: No space left on device"));
        Assert.That(File.ReadAllText(path), Is.EqualTo("earlier"));
        Assert.That(Directory.GetFileSystemEntries(Folder.Path), Is.EqualTo([path]));
    }

    [TestCase("absent/out", "cannot be written: the file's folder does not exist")]
    [TestCase("absent/", "cannot be written: the file's folder does not exist")]
    [TestCase(".", "this is a folder, not a file")]
    public void AnUnwritablePathIsRefusedAtOnce(string name, string message) =>
        Assert.That(Refusal(() => AtomicFile.Create(Folder.PathOf(name))), Does.EndWith(message));

    [TestCase("", "'': this is not a file name")]
    [TestCase("-", "'-': cannot be written: name a file, not standard output")]
    public void WhatNamesNoFileIsRefused(string path, string message) =>
        Assert.That(Refusal(() => AtomicFile.Create(path)), Is.EqualTo(message));

    [Test]
    [Platform(Exclude = "Win")]
    public void APipeIsNeverReplaced()
    {
        Python.Run("import os, sys; os.mkfifo(sys.argv[1])", Folder.PathOf("pipe"));

        Assert.That(Refusal(() => AtomicFile.Create(Folder.PathOf("pipe"))), Does.Contain("a device or a pipe"));
    }

    [Test]
    [Platform(Exclude = "Win")]
    [UnsupportedOSPlatform("windows")]
    public void ALinkAndThePermissionsSurvive()
    {
        const UnixFileMode Private = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        string target = Folder.Write("target", "earlier");
        File.SetUnixFileMode(target, Private);
        File.CreateSymbolicLink(Folder.PathOf("link"), "target");

        AtomicFile.Create(Folder.PathOf("link")).Write(stream => stream.Write("new"u8));

        Assert.That(File.ReadAllText(target), Is.EqualTo("new"));
        Assert.That(File.GetUnixFileMode(target), Is.EqualTo(Private));
    }
}
