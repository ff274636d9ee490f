// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/file/text_file.h"

#include <filesystem>
#include <gtest/gtest.h>

namespace gr::hamnet70::io {

using namespace std::string_view_literals;

TEST(TextFile, ReadsWhatWindowsEditorsSave)
{
    EXPECT_EQ(normalise_text("\xEF\xBB\xBFx\r\ny\r"), "x\ny\n");
    EXPECT_EQ(normalise_text("\xFF\xFEx\0\xFC\0\r\0\n\0"sv), "xü\n");
    EXPECT_EQ(normalise_text("\xFE\xFF\0x\0\xFC"sv), "xü");
    EXPECT_EQ(normalise_text("x\0y\0"sv), "xy");
    EXPECT_EQ(normalise_text(""), "");
}

TEST(TextFile, NamesTheLineThatIsInACodePage)
{
    try {
        normalise_text("a\nM\xFCnchen\n");
        FAIL() << "Latin-1 was accepted";
    } catch (const std::runtime_error& error) {
        EXPECT_STREQ(error.what(), "line 2 is not UTF-8 text; save the file as UTF-8");
    }
}

TEST(TextFile, ReplacesAFileAndKeepsToTheSizeLimit)
{
    const std::string path = testing::TempDir() + "text_file_" + std::to_string(getpid());
    write_file_atomically(path, "old");
    write_file_atomically(path, "newer", 0600);
    EXPECT_EQ(read_text_file(path), "newer");
    EXPECT_EQ(std::filesystem::status(path).permissions(), std::filesystem::perms(0600));
    EXPECT_THROW(read_text_file(path, 4), std::runtime_error);
    std::filesystem::remove(path);
    EXPECT_THROW(read_text_file(path), std::runtime_error);
}

} // namespace gr::hamnet70::io
