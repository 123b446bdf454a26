# Compiles each NAME.comp under a folder to SPIR-V, and gives the target a function of that name in terrazzo::gpu,
# which finds the code by NAME.
function(terrazzo_embed_shaders target folder function)
  file(GLOB_RECURSE shaders CONFIGURE_DEPENDS ${folder}/*.comp)
  set(into ${PROJECT_BINARY_DIR}/embedded)
  set(compiled "")
  set(cases "")
  foreach(shader IN LISTS shaders)
    cmake_path(GET shader STEM name)
    set(words ${into}/${name}.spv.inc)
    add_custom_command(OUTPUT ${words} DEPENDS ${shader} DEPFILE ${words}.d COMMENT "Compiling ${name}.comp"
                       COMMAND ${GLSLC_PROGRAM} --target-env=vulkan1.2 -Werror -I ${PROJECT_SOURCE_DIR}/src
                               -mfmt=num -MD -MF ${words}.d -o ${words} ${shader})
    list(APPEND compiled ${words})
    string(APPEND cases "  if (name == \"${name}\") {\n    static const uint32_t kWords[] = {\n"
                        "#include \"${name}.spv.inc\"\n    };\n    return kWords;\n  }\n")
  endforeach()
  file(CONFIGURE OUTPUT ${into}/${function}.cpp @ONLY CONTENT [[
#include <cstdint>
#include <span>
#include <string_view>

namespace terrazzo::gpu {

std::span<const uint32_t> @function@(std::string_view name) {
@cases@  return {};
}

}  // namespace terrazzo::gpu
]])
  target_sources(${target} PRIVATE ${into}/${function}.cpp)
  set_source_files_properties(${into}/${function}.cpp PROPERTIES OBJECT_DEPENDS "${compiled}")
endfunction()
