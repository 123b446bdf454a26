#include "shapes.h"

#include "require.h"

static const uint32_t kVertexShader[] = {
#include "shapes.vert.inc"
};
static const uint32_t kFragmentShader[] = {
#include "shapes.frag.inc"
};

enum { kSkyAndGround, kBox, kBall };

typedef struct {
  float x, y, z;
} Floats;

// The push constants of shapes.frag.
typedef struct {
  struct {
    Floats axis;
    float padding;
  } axes[3];
  Floats eye;
  int32_t kind;
  Floats halves;
  float nearPlane;
  Floats color;
  float focal;
  float middle[2];
} ShapeConstants;

static Floats floatsOf(Vector a) { return (Floats){(float)a.x, (float)a.y, (float)a.z}; }

void checkVulkan(VkResult result) {
  char problem[40];
  snprintf(problem, sizeof problem, "Vulkan failed with error %d", result);
  require(result >= 0, problem);
}

static VkPipelineShaderStageCreateInfo createStage(VkDevice device, VkShaderStageFlagBits kind, const uint32_t* code,
                                                   size_t bytes) {
  VkPipelineShaderStageCreateInfo stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, .stage = kind,
                                           .pName = "main"};
  const VkShaderModuleCreateInfo info = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, .codeSize = bytes, .pCode = code};
  checkVulkan(vkCreateShaderModule(device, &info, NULL, &stage.module));
  return stage;
}

ShapePipeline createShapePipeline(VkDevice device, VkFormat color, VkFormat depth) {
  ShapePipeline shapes;
  const VkPushConstantRange constants = {VK_SHADER_STAGE_FRAGMENT_BIT, 0, sizeof(ShapeConstants)};
  const VkPipelineLayoutCreateInfo layout = {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, .pushConstantRangeCount = 1,
                                             .pPushConstantRanges = &constants};
  checkVulkan(vkCreatePipelineLayout(device, &layout, NULL, &shapes.layout));

  const VkPipelineShaderStageCreateInfo stages[] = {
      createStage(device, VK_SHADER_STAGE_VERTEX_BIT, kVertexShader, sizeof kVertexShader),
      createStage(device, VK_SHADER_STAGE_FRAGMENT_BIT, kFragmentShader, sizeof kFragmentShader)};
  const VkPipelineRenderingCreateInfo formats = {VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO,
                                                 .colorAttachmentCount = 1, .pColorAttachmentFormats = &color,
                                                 .depthAttachmentFormat = depth};
  const VkPipelineVertexInputStateCreateInfo vertices = {VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO};
  const VkPipelineInputAssemblyStateCreateInfo assembly = {VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
                                                           .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST};
  const VkPipelineViewportStateCreateInfo viewport = {VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO,
                                                      .viewportCount = 1, .scissorCount = 1};
  const VkPipelineRasterizationStateCreateInfo raster = {VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO,
                                                         .lineWidth = 1};
  const VkPipelineMultisampleStateCreateInfo samples = {VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
                                                        .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT};
  const VkPipelineDepthStencilStateCreateInfo depthTest = {VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO,
                                                           .depthTestEnable = VK_TRUE, .depthWriteEnable = VK_TRUE,
                                                           .depthCompareOp = VK_COMPARE_OP_GREATER_OR_EQUAL};
  const VkPipelineColorBlendAttachmentState opaque = {.colorWriteMask = 0xF};
  const VkPipelineColorBlendStateCreateInfo blend = {VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO,
                                                     .attachmentCount = 1, .pAttachments = &opaque};
  const VkDynamicState sized[] = {VK_DYNAMIC_STATE_VIEWPORT, VK_DYNAMIC_STATE_SCISSOR};
  const VkPipelineDynamicStateCreateInfo dynamic = {VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO,
                                                    .dynamicStateCount = 2, .pDynamicStates = sized};
  const VkGraphicsPipelineCreateInfo info = {VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
                                             .pNext = &formats,
                                             .stageCount = 2,
                                             .pStages = stages,
                                             .pVertexInputState = &vertices,
                                             .pInputAssemblyState = &assembly,
                                             .pViewportState = &viewport,
                                             .pRasterizationState = &raster,
                                             .pMultisampleState = &samples,
                                             .pDepthStencilState = &depthTest,
                                             .pColorBlendState = &blend,
                                             .pDynamicState = &dynamic,
                                             .layout = shapes.layout};
  checkVulkan(vkCreateGraphicsPipelines(device, VK_NULL_HANDLE, 1, &info, NULL, &shapes.pipeline));
  for (int index = 0; index < 2; ++index) vkDestroyShaderModule(device, stages[index].module, NULL);
  return shapes;
}

void destroyShapePipeline(VkDevice device, ShapePipeline shapes) {
  vkDestroyPipeline(device, shapes.pipeline, NULL);
  vkDestroyPipelineLayout(device, shapes.layout, NULL);
}

static void recordShape(VkCommandBuffer commands, ShapePipeline shapes, const View* view, VkExtent2D size, int kind,
                        Shape shape) {
  const ShapeConstants constants = {
      .axes = {{floatsOf(view->axes.x)}, {floatsOf(view->axes.y)}, {floatsOf(view->axes.z)}},
      .eye = floatsOf(minus(view->eye, shape.bounds.center)),
      .kind = kind,
      .halves = floatsOf(shape.bounds.half),
      .nearPlane = (float)view->camera.near_plane,
      .color = floatsOf(shape.color),
      .focal = (float)(size.height / (2 * tan(view->camera.vertical_fov / 2))),
      .middle = {(float)size.width / 2, (float)size.height / 2}};
  vkCmdPushConstants(commands, shapes.layout, VK_SHADER_STAGE_FRAGMENT_BIT, 0, sizeof constants, &constants);
  vkCmdDraw(commands, 3, 1, 0, 0);
}

void drawShapes(VkCommandBuffer commands, ShapePipeline shapes, const View* view, VkImageView color, VkImageView depth,
                VkExtent2D size) {
  const VkRenderingAttachmentInfo colorTarget = {VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO, .imageView = color,
                                                 .imageLayout = VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL,
                                                 .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR};
  VkRenderingAttachmentInfo depthTarget = colorTarget;
  depthTarget.imageView = depth;
  const VkRenderingInfo pass = {
      VK_STRUCTURE_TYPE_RENDERING_INFO, .renderArea.extent = size,         .layerCount = 1,
      .colorAttachmentCount = 1,        .pColorAttachments = &colorTarget, .pDepthAttachment = &depthTarget};
  vkCmdBeginRendering(commands, &pass);
  vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, shapes.pipeline);
  vkCmdSetViewport(commands, 0, 1, &(VkViewport){0, 0, (float)size.width, (float)size.height, 0, 1});
  vkCmdSetScissor(commands, 0, 1, &pass.renderArea);
  recordShape(commands, shapes, view, size, kSkyAndGround, (Shape){.round = false});
  for (const Shape* shape = view->shapes; shape != view->shapes + view->shapeCount; ++shape) {
    recordShape(commands, shapes, view, size, shape->round ? kBall : kBox, *shape);
  }
  vkCmdEndRendering(commands);
}
