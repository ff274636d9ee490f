// SPDX-License-Identifier: GPL-3.0-or-later
#include "common/text.h"
#include "io/file/archive.h"
#include "io/recording/hints/recorder_metadata.h"
#include "io/recording/hints/recording_name.h"
#include "io/recording/sigmf_metadata.h"
#include "io/recording/stream_opener.h"

#include <fmt/core.h>
#include <map>
#include <set>

namespace gr::hamnet70::io {
namespace {

/// macOS adds a ._NAME file of attributes beside each file.
bool is_attributes(const std::string& path) { return file_name_of(path).starts_with("._"); }

/// What people pack beside their recordings.
bool is_document(const std::string& path)
{
    static const std::set<std::string> extensions{ "csv", "grc",  "hdr",        "html", "jpeg",
                                                   "jpg", "json", "log",        "md",   "pdf",
                                                   "png", "py",   "sigmf-meta", "txt",  "xml" };
    const std::string name = to_lower(file_name_of(path));
    return name.starts_with('.') || name == "readme" || name == "license" ||
           extensions.contains(extension_of(name));
}

/// If an archive has SigMF recordings, it is those; otherwise, all the files that can be opened.
class ArchiveReader : public Container
{
public:
    ArchiveReader(const Source& source, RecordingOptions options)
        : d_options(std::move(options)),
          d_named(parse_recording_name(source.name)),
          d_archive(source.bytes)
    {
        // Metadata may follow its samples.
        if (!source.again)
            return;
        Archive index(source.again());
        size_t candidates = 0;
        while (const auto path = index.next()) {
            read_metadata(*path, index.member());
            candidates += is_document(*path) ? 0 : 1;
        }
        d_indexed = true;
        info.may_retune = (d_recordings.empty() ? candidates : d_recordings.size()) > 1;
    }

    ByteStream& samples() override { return d_current->samples(); }

    std::optional<Segment> next_segment() override
    {
        auto segment = d_current ? d_current->next_segment() : std::nullopt;
        take_reports();
        while (!segment) {
            d_current.reset();
            const auto path = d_archive.next();
            if (!path)
                return finish();
            segment = begin(*path);
        }
        return segment;
    }

private:
    void read_metadata(const std::string& path, ByteStream& member)
    {
        const std::string extension = is_attributes(path) ? "" : extension_of(path);
        if (extension == "sigmf-meta" && !parse_sample_format(d_options.format))
            add_metadata(path, member);
        if (const auto text = extension == "txt" ? parse_portapack_text(member) : std::nullopt)
            d_texts[key_of(path)] = *text;
    }

    static size_t key_of(const std::string& path)
    {
        return std::hash<std::string>()(to_lower(stem_of(path)));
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

    /// The first segment of that member, if it is a recording.
    std::optional<Segment> begin(const std::string& path)
    {
        std::optional<Segment> segment;
        if (const auto known = d_recordings.find(to_lower(path)); known != d_recordings.end()) {
            d_current = open_sigmf(known->second, d_archive.member());
            segment = d_current->next_segment();
        } else if (is_document(path)) {
            if (!d_indexed)
                read_metadata(path, d_archive.member());
        } else if (!d_indexed && extension_of(path) == "sigmf-data" &&
                   !parse_sample_format(d_options.format)) {
            throw std::runtime_error("the archive has its samples before their metadata, so "
                                     "it cannot come through a pipe; give its file name");
        } else if (d_recordings.empty()) {
            segment = try_to_begin(path);
        }
        if (segment)
            describe_current(path, *segment);
        return segment;
    }

    std::optional<Segment> try_to_begin(const std::string& path)
    {
        std::string cause =
            "neither name nor content tells the sample type; give " + d_options.names.format;
        const auto open_headerless = [&](const Source& raw) {
            auto container = open_raw(raw, d_options);
            // URH's .coco holds one file, called tmpfile.
            if (!container && d_named.format && extension_of(raw.name).empty()) {
                container = open_raw(raw.bytes, *d_named.format);
                container->origin = d_named.origin;
            }
            if (!container)
                cause += suggest_format(raw.bytes);
            return container;
        };
        try {
            d_current = open_stream({ d_archive.member(), path, nullptr, true }, d_options,
                                    open_headerless);
            if (d_current)
                return d_current->next_segment();
        } catch (const std::runtime_error& error) {
            if (typeid(error) != typeid(std::runtime_error))
                throw;
            cause = error.what();
        }
        constexpr size_t longest_quote = 120;
        if (d_skipped++ == 0)
            d_first_skipped = printable(path.substr(0, longest_quote)) + ": " + cause;
        return std::nullopt;
    }

    void describe_current(const std::string& path, Segment& first)
    {
        hints = { parse_recording_name(without_compression(path)) };
        if (const auto text = d_texts.find(key_of(path)); text != d_texts.end())
            hints.insert(hints.begin(), text->second);
        origin = d_current->origin;
        info.may_retune |= d_current->info.may_retune;
        const auto start_unix_s = start_of(d_current->info, hints.back());
        if (part++ == 0) {
            info.kind = d_recordings.empty() ? d_current->info.kind + " in an archive" + info.kind
                                             : "SigMF archive" + info.kind;
            info.start_unix_s = start_unix_s;
        } else if (!first.start_unix_s) {
            first.start_unix_s = start_unix_s;
        }
        take_reports();
    }

    void take_reports()
    {
        if (!d_current)
            return;
        info.cut_short |= d_current->info.cut_short;
        for (std::string& note : std::exchange(d_current->info.notes, {}))
            info.notes.push_back(std::move(note));
    }

    std::nullopt_t finish()
    {
        info.cut_short |= d_archive.broke_off();
        if (part == 0 && d_skipped > 0)
            throw std::runtime_error("the archive holds " + d_first_skipped);
        if (part == 0)
            throw std::runtime_error(
                fmt::format("the archive {}holds no recording, nor SigMF metadata with its samples",
                            info.cut_short ? "is cut short and " : ""));
        if (const size_t skipped = std::exchange(d_skipped, 0); skipped > 0)
            info.notes.push_back(fmt::format("skipped {} of the archive's files, first {}", skipped,
                                             d_first_skipped));
        return std::nullopt;
    }

    RecordingOptions d_options;
    Hints d_named; ///< by the archive's own name
    Archive d_archive;
    std::map<std::string, SigmfMetadata> d_recordings; ///< by the path of the samples
    std::map<size_t, Hints> d_texts;                   ///< by a hash, since paths may be long
    std::unique_ptr<Container> d_current;
    bool d_indexed = false;
    size_t d_metadata_bytes = 0;
    size_t d_captures = 0;
    size_t d_skipped = 0;
    std::string d_first_skipped;
};

} // namespace

std::unique_ptr<Container> open_archive(const Source& source, const RecordingOptions& options)
{
    if (source.in_archive)
        throw std::runtime_error("it is an archive inside an archive; unpack the outer one");
    return std::make_unique<ArchiveReader>(source, options);
}

} // namespace gr::hamnet70::io
