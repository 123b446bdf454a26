#include "terrazzo/train/run/report.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "terrazzo/core/color.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/io/image_file.h"
#include "terrazzo/io/support/text.h"

namespace terrazzo::train {
namespace {

constexpr size_t kMostPictured = 25;
constexpr float kErrorGain = 5;
constexpr std::array kPictureKinds = {"photograph", "drawn", "error"};

constexpr const char* kPageStyle = R"(
body { font: 15px/1.5 system-ui, sans-serif; margin: 2em auto; max-width: 1500px; padding: 0 1em; color: #222 }
.row { display: grid; grid-template-columns: repeat(3, 1fr); gap: 8px; margin-bottom: 1em }
figure { margin: 0 } figcaption { color: #666 } img, svg { width: 100%; display: block }
h3 { margin: 0; font-size: 1em; overflow-wrap: anywhere }
svg text { font-size: 12px; fill: #666 } svg path { fill: none; stroke: #ccc }
svg polyline { fill: none; stroke: #b4472f; stroke-width: 1.5 }
)";

std::string asHtml(std::string_view text) {
  std::string html;
  for (const char letter : utf8OrLatin1(text)) {
    const bool markup = std::string_view("&<>\"'").find(letter) != std::string_view::npos;
    html += markup ? fmt::format("&#{};", static_cast<int>(letter)) : std::string(1, letter);
  }
  return html;
}

std::string picturePath(size_t number, std::string_view kind) {
  return fmt::format("{}/{:04}-{}.jpg", RunFolder::kPictures, number, kind);
}

std::string curve(std::span<const MetricsRow> rows, double MetricsRow::*column, std::string_view title, int decimals) {
  const auto [lowest, highest] = std::ranges::minmax(rows, {}, column);
  const double low = lowest.*column;
  const double high = highest.*column;
  std::string points;
  for (const MetricsRow& row : rows) {
    points += fmt::format("{:.1f},{:.1f} ", 70 + 400 * row.step / rows.back().step,
                          high > low ? 210 - 200 * (row.*column - low) / (high - low) : 110);
  }
  return fmt::format(R"(<figure><svg viewBox="0 0 480 235" role="img" aria-label="{0}"><path d="M70 10V210H470"/>
<polyline points="{1}"/><g text-anchor="end"><text x="65" y="16">{2:.{4}f}</text><text x="65" y="212">{3:.{4}f}</text>
<text x="470" y="228">step {5:.0f}</text></g></svg><figcaption>{0}</figcaption></figure>
)",
                     title, points, high, low, decimals, rows.back().step);
}

}  // namespace

void ReportWriter::addView(size_t index, const Photo& photo, const ByteImage& drawn, const Vec3& background) {
  const bool pictured = index * kMostPictured % heldOutViews_ < kMostPictured;
  pictured_.push_back(pictured ? std::optional(index) : std::nullopt);
  if (!pictured) return;

  ByteImage real(drawn.width, drawn.height, 3);
  ByteImage error(drawn.width, drawn.height, 1);
  for (size_t i = 0; i < error.values.size(); ++i) {
    const float alpha = static_cast<float>(photo.color.values[4 * i + 3]) / 255;
    int difference = 0;
    for (int channel = 0; channel < 3; ++channel) {
      const float value = static_cast<float>(photo.color.values[4 * i + channel]) / 255;
      real.values[3 * i + channel] = byteFromUnit(glm::mix(background[channel], value, alpha));
      difference += std::abs(real.values[3 * i + channel] - drawn.values[4 * i + channel]);
    }
    const bool masked = !photo.mask.empty() && photo.mask.values[i] == 0;
    error.values[i] = masked ? 0 : byteFromUnit(kErrorGain * static_cast<float>(difference) / (3 * 255));
  }
  const std::array<const ByteImage*, kPictureKinds.size()> images = {&real, &drawn, &error};
  parallelTasks(images.size(), [&](size_t kind, int) {
    writeImage(folder_ / picturePath(index, kPictureKinds[kind]), *images[kind]);
  });
}

void ReportWriter::write(const std::string& title, std::span<const MetricsRow> rows, const Evaluation& evaluation,
                         bool finished) const {
  std::string page = fmt::format(R"(<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>{0}</title>
<style>{1}</style><h1>{0}</h1>
)",
                                 asHtml(title), kPageStyle);
  if (!rows.empty()) {
    const MetricsRow& last = rows.back();
    page += fmt::format("<p>{} after {:.0f} steps and {:.0f} seconds, with {:.0f} primitives.</p>\n",
                        finished ? "Finished" : "Stopped", last.step, last.seconds, last.primitives);
    page += "<h2>Training views</h2><p>The curves jump where the resolution doubles.</p>\n<div class=\"row\">" +
            curve(rows, &MetricsRow::loss, "Loss", 4) + curve(rows, &MetricsRow::psnr, "PSNR, dB", 1) +
            curve(rows, &MetricsRow::primitives, "Primitives", 0) + "</div>\n";
  }
  if (!evaluation.views.empty()) {
    page +=
        fmt::format("<h2>Held-out views</h2><p>PSNR {:.2f} dB and SSIM {:.4f} over {}. White is an error of {}%.</p>\n",
                    evaluation.psnr, evaluation.ssim, evaluation.views.size(), 100 / kErrorGain);
  }
  for (size_t i = 0; i < evaluation.views.size(); ++i) {
    const ViewScore& view = evaluation.views[i];
    page += fmt::format("<h3>{}: {:.2f} dB, SSIM {:.4f}</h3>\n", asHtml(view.name), view.psnr, view.ssim);
    const std::optional<size_t> number = pictured_[i];
    if (!number) continue;
    page += "<div class=\"row\">";
    for (const char* kind : kPictureKinds) {
      page += fmt::format(R"(<figure><a href="{0}"><img src="{0}" alt="{1}"></a><figcaption>{1}</figcaption></figure>)",
                          picturePath(*number, kind), kind);
    }
    page += "</div>\n";
  }
  writeFile(folder_ / RunFolder::kReport, asBytes(page + "</html>\n"));
}

}  // namespace terrazzo::train
