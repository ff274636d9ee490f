// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/file/archive.h"

#include "common/text.h"

#include <archive.h>
#include <archive_entry.h>
#include <clocale>
#include <fmt/core.h>
#include <malloc.h>

namespace gr::hamnet70::io {
namespace {

using namespace std::string_view_literals;

/// While it lives, libarchive gives this thread names in UTF-8. In the "C" locale it gives none
/// for a name that is not ASCII.
class Utf8Locale
{
public:
    Utf8Locale() : d_before(::uselocale(utf8())) {}
    ~Utf8Locale() { ::uselocale(d_before); }

private:
    static locale_t utf8()
    {
        static const locale_t locale = ::newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
        return locale;
    }

    locale_t d_before;
};

constexpr int64_t max_window_bytes = 128 << 20;

[[noreturn]] void refuse_window(std::string_view compression)
{
    throw std::runtime_error(
        fmt::format("its {} compression needs more than the limit of {} MiB; unpack it with: {}",
                    compression, max_window_bytes >> 20,
                    compression == "zstd" ? "unzstd --long=31 FILE"
                    : compression == "xz" ? "unxz FILE"
                                          : "7z x FILE"));
}

/// libarchive holds zstd to the limit, but would give xz, LZMA and PPMd gigabytes, in any layer and
/// block. Each takes its window in one piece before it fills it, and malloc maps such pieces.
int64_t mapped_bytes() { return static_cast<int64_t>(::mallinfo2().hblkhd); }

} // namespace

/// libarchive, reading from a stream.
class Archive::Unpacker
{
public:
    /// Compression is a layer of its own: to libarchive, samples that start with silence would
    /// be an empty tar archive.
    enum class Layer { compression, archive };

    Unpacker(ByteStream& file, Layer layer) : d_file(file), d_buffer(1 << 16)
    {
        if (layer == Layer::archive) {
            archive_read_support_format_tar(d_archive.get());
            archive_read_support_format_zip_streamable(d_archive.get());
        } else {
            d_subject = fmt::format("its {} compression",
                                    compression_of(file.peek(compression_signature_bytes)));
            archive_read_support_format_raw(d_archive.get());
            archive_read_support_format_empty(d_archive.get());
            archive_read_support_filter_gzip(d_archive.get());
            archive_read_support_filter_xz(d_archive.get());
            archive_read_support_filter_zstd(d_archive.get());
            archive_read_support_filter_bzip2(d_archive.get());
            archive_read_support_filter_lz4(d_archive.get());
        }
        check(within_window([this] {
            return archive_read_open2(d_archive.get(), this, nullptr, on_read, on_skip, nullptr);
        }));
    }

    /// Null at the end.
    archive_entry* next_entry()
    {
        archive_entry* entry = nullptr;
        if (d_ended)
            return nullptr;
        const int status =
            within_window([&] { return archive_read_next_header(d_archive.get(), &entry); });
        // An archive that breaks off still gives what it has.
        d_broke_off = status < ARCHIVE_WARN && d_input_ended && d_has_entry;
        d_ended = d_broke_off || status == ARCHIVE_EOF;
        if (d_ended)
            return nullptr;
        check(status);
        d_has_entry = true;
        return entry;
    }

    size_t read(std::span<uint8_t> out)
    {
        const la_ssize_t count = d_ended ? 0 : within_window([&] {
            return archive_read_data(d_archive.get(), out.data(), out.size());
        });
        if (count >= 0)
            return count;
        if (!d_input_ended)
            check(ARCHIVE_FATAL);
        d_ended = d_broke_off = true;
        return 0;
    }

    bool broke_off() const { return d_broke_off || d_file.broke_off(); }

private:
    template <typename Call>
    std::invoke_result_t<Call> within_window(const Call& call)
    {
        // Smaller pieces are buffers, perhaps of another thread.
        constexpr int64_t least_window_bytes = 16 << 20;
        const int64_t before = mapped_bytes();
        const auto result = call();
        if (const int64_t taken = mapped_bytes() - before; std::abs(taken) >= least_window_bytes)
            d_window_bytes = std::max<int64_t>(d_window_bytes + taken, 0);
        if (d_window_bytes > max_window_bytes + least_window_bytes && !d_failure)
            refuse_window(archive_filter_count(d_archive.get()) > 1
                              ? archive_filter_name(d_archive.get(), 0)
                              : "zip");
        return result;
    }

    void check(int status)
    {
        if (d_failure)
            std::rethrow_exception(std::exchange(d_failure, nullptr));
        if (status >= ARCHIVE_WARN)
            return;
        const char* said = archive_error_string(d_archive.get());
        const std::string cause = printable(said != nullptr ? said : "damaged");
        if (cause.starts_with("Zstd") && cause.find("too much memory") != std::string::npos)
            refuse_window("zstd");
        throw std::runtime_error(fmt::format("{} {}cannot be unpacked ({})", d_subject,
                                             d_input_ended ? "is cut short or damaged, and " : "",
                                             cause));
    }

    static la_ssize_t on_read(archive*, void* context, const void** block)
    {
        auto& self = *static_cast<Unpacker*>(context);
        try {
            *block = self.d_buffer.data();
            const size_t count = self.d_file.read_items(self.d_buffer, 1);
            self.d_input_ended = count == 0;
            return static_cast<la_ssize_t>(count);
        } catch (...) { // an exception must not pass through C
            self.d_failure = std::current_exception();
            return ARCHIVE_FATAL;
        }
    }

    static la_int64_t on_skip(archive*, void* context, la_int64_t size)
    {
        ByteStream& file = static_cast<Unpacker*>(context)->d_file;
        const uint64_t before = file.position();
        if (file.size())
            file.skip(size);
        return static_cast<la_int64_t>(file.position() - before);
    }

    ByteStream& d_file;
    Bytes d_buffer;
    std::string d_subject = "the archive";
    std::unique_ptr<archive, int (*)(archive*)> d_archive{ archive_read_new(), archive_read_free };
    std::exception_ptr d_failure;
    int64_t d_window_bytes = 0;
    bool d_has_entry = false;
    bool d_input_ended = false;
    bool d_ended = false;
    bool d_broke_off = false;
};

namespace {

class Member : public ByteStream
{
public:
    Member(std::shared_ptr<Archive::Unpacker> unpacker, std::optional<uint64_t> size)
        : d_unpacker(std::move(unpacker)), d_size(size)
    {
    }

    std::optional<uint64_t> size() const override { return d_size; }
    bool broke_off() const override { return d_unpacker->broke_off(); }

private:
    size_t fetch(std::span<uint8_t> out, uint64_t) override { return d_unpacker->read(out); }

    std::shared_ptr<Archive::Unpacker> d_unpacker;
    std::optional<uint64_t> d_size;
};

} // namespace

std::string_view compression_of(ByteView start)
{
    const std::string_view text = as_text(start);
    if (text.size() < compression_signature_bytes)
        return "";
    if (text.starts_with("\x1F\x8B\x08") && start[3] < 0x20)
        return "gzip";
    if (text.starts_with("\xFD\x37zXZ\0"sv))
        return "xz";
    // pzstd begins with a skippable frame of four bytes.
    if (text.starts_with("\x28\xB5\x2F\xFD") || text.starts_with("\x50\x2A\x4D\x18\4\0\0\0"sv))
        return "zstd";
    if (text.starts_with("BZh") && text.substr(4).starts_with("1AY&"))
        return "bzip2";
    return text.starts_with("\x04\x22\x4D\x18") ? "lz4" : "";
}

std::unique_ptr<ByteStream> decompress(ByteStream& file)
{
    using Unpacker = Archive::Unpacker;
    auto unpacker = std::make_shared<Unpacker>(file, Unpacker::Layer::compression);
    unpacker->next_entry();
    return std::make_unique<Member>(std::move(unpacker), std::nullopt);
}

bool is_tar(ByteView start)
{
    constexpr size_t magic_at = 257;
    return start.size() > magic_at && as_text(start).substr(magic_at).starts_with("ustar");
}

bool is_zip(ByteView start) { return as_text(start).starts_with("PK\3\4"); }

Archive::Archive(ByteStream& file)
    : d_unpacker(std::make_shared<Unpacker>(file, Unpacker::Layer::archive))
{
}

Archive::~Archive() = default;

std::optional<std::string> Archive::next()
{
    const Utf8Locale locale;
    while (archive_entry* entry = d_unpacker->next_entry()) {
        if (++d_entries > max_entries)
            throw std::runtime_error(
                fmt::format("the archive has more than the limit of {} entries", max_entries));
        if (archive_entry_filetype(entry) != AE_IFREG)
            continue;
        std::optional<uint64_t> size;
        if (archive_entry_size_is_set(entry) != 0)
            size = archive_entry_size(entry);
        d_member = std::make_unique<Member>(d_unpacker, size);
        const char* path = archive_entry_pathname(entry);
        return path != nullptr ? path : "";
    }
    return std::nullopt;
}

bool Archive::broke_off() const { return d_unpacker->broke_off(); }

} // namespace gr::hamnet70::io
