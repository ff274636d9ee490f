// SPDX-License-Identifier: GPL-3.0-or-later
#include "common/text.h"
#include "io/recording/recording_name.h"
#include "io/recording/sigmf_metadata.h"

#include <archive.h>
#include <archive_entry.h>
#include <clocale>
#include <fmt/core.h>
#include <map>

namespace gr::hamnet70::io {
namespace {

constexpr size_t max_entries = 4096;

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

/// The files in an archive, one after the other, as streams. Nothing is unpacked to disk.
class Archive
{
public:
    explicit Archive(ByteStream& file) : d_file(file), d_buffer(1 << 16)
    {
        archive_read_support_format_tar(d_archive.get());
        archive_read_support_format_zip_streamable(d_archive.get());
        archive_read_support_filter_gzip(d_archive.get());
        archive_read_support_filter_xz(d_archive.get());
        check(archive_read_open2(d_archive.get(), this, nullptr, on_read, on_skip, nullptr));
    }

    /// Moves to the next regular file and gives its path.
    std::optional<std::string> next()
    {
        const Utf8Locale locale;
        archive_entry* entry = nullptr;
        while (!d_cut_short) {
            const int status = archive_read_next_header(d_archive.get(), &entry);
            // An archive that breaks off still gives what it has.
            if (status == ARCHIVE_EOF || (status < ARCHIVE_WARN && d_at_end && d_entries > 0))
                break;
            check(status);
            if (++d_entries > max_entries)
                throw std::runtime_error(
                    fmt::format("the archive has more than the limit of {} entries", max_entries));
            const char* path = archive_entry_pathname(entry);
            if (archive_entry_filetype(entry) != AE_IFREG)
                continue;
            d_entry_size.reset();
            if (archive_entry_size_is_set(entry) != 0)
                d_entry_size = archive_entry_size(entry);
            d_member = std::make_unique<Member>(*this);
            return path != nullptr ? path : "";
        }
        return std::nullopt;
    }

    ByteStream& member() { return *d_member; }

private:
    struct Member : ByteStream {
        explicit Member(Archive& owner) : archive(owner) {}
        std::optional<uint64_t> size() const override { return archive.d_entry_size; }
        size_t fetch(std::span<uint8_t> out, uint64_t) override { return archive.read(out); }
        Archive& archive;
    };

    size_t read(std::span<uint8_t> out)
    {
        const la_ssize_t count =
            d_cut_short ? 0 : archive_read_data(d_archive.get(), out.data(), out.size());
        d_cut_short |= count < 0 && d_at_end;
        if (count < 0 && !d_cut_short)
            check(ARCHIVE_FATAL);
        return std::max<la_ssize_t>(count, 0);
    }

    void check(int status)
    {
        if (d_failure)
            std::rethrow_exception(std::exchange(d_failure, nullptr));
        const char* cause = archive_error_string(d_archive.get());
        if (status < ARCHIVE_WARN)
            throw std::runtime_error(fmt::format("it is no readable SigMF archive ({})",
                                                 printable(cause != nullptr ? cause : "damaged")));
    }

    static la_ssize_t on_read(archive*, void* context, const void** block)
    {
        auto& self = *static_cast<Archive*>(context);
        try {
            *block = self.d_buffer.data();
            const size_t count = self.d_file.read_items(self.d_buffer, 1);
            self.d_at_end = count == 0;
            return static_cast<la_ssize_t>(count);
        } catch (...) { // an exception must not pass through C
            self.d_failure = std::current_exception();
            return ARCHIVE_FATAL;
        }
    }

    static la_int64_t on_skip(archive*, void* context, la_int64_t size)
    {
        ByteStream& file = static_cast<Archive*>(context)->d_file;
        const uint64_t before = file.position();
        if (file.size())
            file.skip(size);
        return static_cast<la_int64_t>(file.position() - before);
    }

    ByteStream& d_file;
    Bytes d_buffer;
    std::unique_ptr<archive, int (*)(archive*)> d_archive{ archive_read_new(), archive_read_free };
    std::unique_ptr<Member> d_member;
    std::optional<uint64_t> d_entry_size;
    std::exception_ptr d_failure;
    size_t d_entries = 0;
    bool d_at_end = false;
    bool d_cut_short = false;
};

/// Plays an archive's recordings in the order in which their samples are stored.
class SigmfArchiveReader : public Container
{
public:
    SigmfArchiveReader(ByteStream& file, ByteStream* same_file) : d_archive(file)
    {
        info.kind = "SigMF archive";
        if (same_file == nullptr)
            return;
        Archive index(*same_file);
        while (const auto path = index.next())
            if (is_metadata(*path))
                add_metadata(*path, index.member());
        d_indexed = true;
        info.may_retune = d_recordings.size() > 1;
    }

    ByteStream& samples() override { return d_archive.member(); }

    std::optional<Segment> next_segment() override
    {
        do {
            if (const auto segment = d_current ? d_current->next_segment() : std::nullopt)
                return segment;
        } while (open_next_recording());
        if (d_played == 0)
            throw std::runtime_error("the archive holds no SigMF metadata with its samples");
        return std::nullopt;
    }

private:
    /// macOS adds a ._NAME file of attributes beside each file.
    static bool is_attributes(const std::string& path)
    {
        return file_name_of(path).starts_with("._");
    }

    static bool is_metadata(const std::string& path)
    {
        return extension_of(path) == "sigmf-meta" && !is_attributes(path);
    }

    void add_metadata(const std::string& path, ByteStream& member)
    {
        std::string text = read_sigmf_text(member);
        SigmfMetadata metadata = parse_sigmf(text);
        d_metadata_bytes += text.size() + path.size();
        d_captures += metadata.captures.size();
        if (d_metadata_bytes > max_sigmf_bytes || d_captures > max_sigmf_captures)
            throw std::runtime_error(
                fmt::format("its SigMF metadata together passes the limit of {} MiB or {} captures",
                            max_sigmf_bytes >> 20, max_sigmf_captures));
        const std::string dataset = metadata.dataset.empty() ? stem_of(path) + ".sigmf-data"
                                                             : folder_of(path) + metadata.dataset;
        d_recordings[to_lower(dataset)] = std::move(metadata);
        info.sigmf_text = d_recordings.size() == 1 ? std::move(text) : "";
    }

    bool open_next_recording()
    {
        d_current.reset();
        while (const auto path = d_archive.next()) {
            const auto known = d_recordings.find(to_lower(*path));
            if (known != d_recordings.end()) {
                d_current = open_sigmf(known->second, d_archive.member());
                info.may_retune |= d_current->info.may_retune;
                if (d_played++ == 0)
                    info.start_unix_s = d_current->info.start_unix_s;
                return true;
            }
            if (!d_indexed && is_metadata(*path))
                add_metadata(*path, d_archive.member());
            else if (!d_indexed && extension_of(*path) == "sigmf-data" && !is_attributes(*path))
                throw std::runtime_error("the archive has its samples before their metadata, so "
                                         "it cannot come through a pipe; give its file name");
        }
        return false;
    }

    Archive d_archive;
    std::map<std::string, SigmfMetadata> d_recordings; ///< by the path of the samples
    std::unique_ptr<Container> d_current;
    bool d_indexed = false;
    size_t d_played = 0;
    size_t d_metadata_bytes = 0;
    size_t d_captures = 0;
};

} // namespace

bool is_archive(ByteView start)
{
    return start.size() >= signature_bytes && as_text(start).substr(257, 5) == "ustar";
}

std::unique_ptr<Container> open_sigmf_archive(ByteStream& file, ByteStream* same_file)
{
    return std::make_unique<SigmfArchiveReader>(file, same_file);
}

} // namespace gr::hamnet70::io
