// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace gr::hamnet70::io {

/// Reads one table of a config file. Every complaint is a std::invalid_argument that names the
/// file, the line and the key.
class TomlTable
{
public:
    static TomlTable parse(std::string_view text, const std::string& file_name);

    std::vector<std::string> keys() const;
    bool has(const std::string& key);
    /// An empty table if there is none.
    TomlTable table(const std::string& key);

    std::optional<std::string> text(const std::string& key);
    std::optional<bool> flag(const std::string& key);
    /// A number, or a string such as "20ms" or "434.1M".
    std::optional<double> quantity(const std::string& key);
    std::optional<size_t> count(const std::string& key);
    /// A list of strings, or a single one.
    std::vector<std::string> texts(const std::string& key);
    /// Any string, number or boolean, as one would type it.
    std::string as_typed(const std::string& key);

    /// Every value in this table and those below it, as TOML, by "TABLE.KEY".
    std::map<std::string, std::string> values() const;

    /// "FILE:LINE: TABLE.KEY", to begin a message with.
    std::string where(const std::string& key) const;
    /// Refuses the keys that nobody has asked for.
    void refuse_unknown_keys() const;

private:
    struct Source;

    TomlTable(std::shared_ptr<const Source> source, std::string path);
    [[noreturn]] void refuse(const std::string& key, std::string_view problem) const;

    std::shared_ptr<const Source> d_source;
    std::string d_path; ///< with a final dot, unless it is the root
    std::set<std::string> d_known;
};

} // namespace gr::hamnet70::io
