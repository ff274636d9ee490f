// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/config/toml_table.h"

#include "common/text.h"

#include <cmath>
#include <fmt/format.h>
#include <sstream>
#include <toml++/toml.h>

namespace gr::hamnet70::io {

struct TomlTable::Source {
    std::string file_name;
    std::shared_ptr<const toml::table> root;
    const toml::table* table = nullptr;

    const toml::node* find(const std::string& key) const
    {
        return table != nullptr ? table->get(key) : nullptr;
    }
};

TomlTable::TomlTable(std::shared_ptr<const Source> source, std::string path)
    : d_source(std::move(source)), d_path(std::move(path))
{
}

TomlTable TomlTable::parse(std::string_view text, const std::string& file_name)
{
    try {
        const auto root = std::make_shared<const toml::table>(toml::parse(text));
        return { std::make_shared<const Source>(Source{ file_name, root, root.get() }), "" };
    } catch (const toml::parse_error& error) {
        std::string_view line = text;
        for (size_t number = 1; number < error.source().begin.line; number++)
            line.remove_prefix(std::min(line.find('\n'), line.size() - 1) + 1);
        line = trim(line.substr(0, std::min<size_t>(line.find('\n'), 80)));
        const bool bare_value =
            line.find('=') != line.npos && line.find_first_of("\"'") == line.npos;
        throw std::invalid_argument(fmt::format("{}:{}: {}, in '{}'{}", file_name,
                                                error.source().begin.line,
                                                printable(error.description()), printable(line),
                                                bare_value ? " (text needs \"quotes\")" : ""));
    }
}

std::vector<std::string> TomlTable::keys() const
{
    std::vector<std::string> keys;
    if (d_source->table != nullptr)
        for (const auto& [key, value] : *d_source->table)
            keys.emplace_back(key.str());
    return keys;
}

bool TomlTable::has(const std::string& key)
{
    d_known.insert(key);
    return d_source->find(key) != nullptr;
}

TomlTable TomlTable::table(const std::string& key)
{
    d_known.insert(key);
    const toml::node* node = d_source->find(key);
    if (node != nullptr && !node->is_table())
        refuse(key, fmt::format("must be a table: [{}{}]", d_path, printable(key)));
    const Source source{ d_source->file_name, d_source->root,
                         node != nullptr ? node->as_table() : nullptr };
    return { std::make_shared<const Source>(source), d_path + printable(key) + "." };
}

std::optional<std::string> TomlTable::text(const std::string& key)
{
    d_known.insert(key);
    const toml::node* node = d_source->find(key);
    if (node != nullptr && !node->is_string())
        refuse(key, "must be text in quotes");
    return node != nullptr ? node->value<std::string>() : std::nullopt;
}

std::optional<bool> TomlTable::flag(const std::string& key)
{
    d_known.insert(key);
    const toml::node* node = d_source->find(key);
    if (node != nullptr && !node->is_boolean())
        refuse(key, "must be true or false, without quotes");
    return node != nullptr ? node->value<bool>() : std::nullopt;
}

std::optional<double> TomlTable::quantity(const std::string& key)
{
    d_known.insert(key);
    const toml::node* node = d_source->find(key);
    if (node == nullptr)
        return std::nullopt;
    const auto value =
        node->is_string() ? parse_quantity(node->as_string()->get()) : node->value<double>();
    // The limit keeps any value within what a Duration or a count can hold.
    if (!value || !(std::abs(*value) <= 9e9))
        refuse(key, "must be a number such as 2.5, \"20ms\" or \"100k\"");
    return value;
}

std::optional<size_t> TomlTable::count(const std::string& key)
{
    const auto value = quantity(key);
    if (value && (*value < 0 || *value > 1e9 || *value != std::floor(*value)))
        refuse(key, "must be a whole number from 0 to 1000000000");
    return value ? std::optional(static_cast<size_t>(*value)) : std::nullopt;
}

std::vector<std::string> TomlTable::texts(const std::string& key)
{
    const toml::node* node = d_source->find(key);
    std::vector<std::string> texts;
    if (node == nullptr || !node->is_array()) {
        if (auto single = text(key))
            texts.push_back(std::move(*single));
        return texts;
    }
    d_known.insert(key);
    for (const toml::node& item : *node->as_array()) {
        if (!item.is_string())
            refuse(key, "must be a list of texts in quotes");
        texts.push_back(item.as_string()->get());
    }
    return texts;
}

std::string TomlTable::as_typed(const std::string& key)
{
    const toml::node* node = d_source->find(key);
    if (node != nullptr && node->is_boolean())
        return fmt::format("{}", *flag(key));
    if (node != nullptr && node->is_number())
        return fmt::format("{}", *quantity(key));
    return text(key).value_or("");
}

std::map<std::string, std::string> TomlTable::values() const
{
    std::map<std::string, std::string> all;
    for (const std::string& key : keys()) {
        const toml::node_view node(d_source->find(key));
        if (node.is_table())
            all.merge(TomlTable(*this).table(key).values());
        else
            all[d_path + printable(key)] = (std::ostringstream() << node).str();
    }
    return all;
}

std::string TomlTable::where(const std::string& key) const
{
    const toml::node* node = d_source->find(key);
    const std::string line = node != nullptr ? fmt::format(":{}", node->source().begin.line) : "";
    return fmt::format("{}{}: {}{}", d_source->file_name, line, d_path, printable(key));
}

void TomlTable::refuse_unknown_keys() const
{
    for (const std::string& key : keys())
        if (!d_known.contains(key))
            refuse(key, fmt::format("is unknown; the keys here are {}", fmt::join(d_known, ", ")));
}

void TomlTable::refuse(const std::string& key, std::string_view problem) const
{
    throw std::invalid_argument(fmt::format("{} {}", where(key), problem));
}

} // namespace gr::hamnet70::io
