// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <initializer_list>
#include <memory>
#include <nlohmann/json_fwd.hpp>
#include <string>
#include <vector>

namespace gr::hamnet70::dmr {

/// A place in a JSON document, which may be absent or null. Reading it as the wrong type throws
/// std::runtime_error with its path. No message quotes a value, since it might be a secret.
class JsonNode
{
public:
    /// Takes comments and trailing commas too. Throws std::runtime_error with line and column.
    static JsonNode parse(std::string_view text);

    explicit operator bool() const;
    const std::string& path() const { return d_path; }
    [[noreturn]] void fail(const std::string& problem) const;

    JsonNode operator[](const std::string& key) const;
    /// None if it is absent.
    std::vector<JsonNode> items() const;
    /// Without comments, whose keys begin with an underscore.
    std::vector<std::string> keys() const;
    /// The members beyond these.
    std::vector<JsonNode> others(std::initializer_list<std::string_view> known) const;
    void warn_of_others(std::initializer_list<std::string_view> known,
                        std::vector<std::string>& warnings) const;

    /// Written as null, and not merely absent.
    bool is_null() const { return d_value && !*this; }
    bool is_text() const;
    std::string text() const;
    uint32_t integer(uint32_t low, uint32_t high) const;

    std::string text_or(const std::string& fallback) const { return *this ? text() : fallback; }
    uint32_t integer_or(uint32_t fallback, uint32_t low, uint32_t high) const
    {
        return *this ? integer(low, high) : fallback;
    }
    double number_or(double fallback, double low, double high) const;
    bool flag_or(bool fallback) const;

private:
    JsonNode(std::shared_ptr<const nlohmann::json> value, std::string path)
        : d_value(std::move(value)), d_path(std::move(path))
    {
    }
    void expect(bool condition, const std::string& what) const;

    std::shared_ptr<const nlohmann::json> d_value; ///< keeps the whole document alive
    std::string d_path;
};

} // namespace gr::hamnet70::dmr
