//! For the tests in a real window: a Vulkan layer that makes a working driver fail as hardware does.
//!
//! A test steers it with files in the folder that `DURER_FAULTS` names.
//!
//! | File | Meaning |
//! |---|---|
//! | A function's name | It fails once a device has called it as often as the file says. For `vkCreateDevice` that is 0 |
//! | `hdr` | The display offers HDR10 |
//! | `calls` | The layer's log: a line for each device, swapchain, presented frame and failure |

#![allow(unsafe_code, reason = "the Vulkan loader calls a layer through C's interface")]
#![allow(unsafe_op_in_unsafe_fn, reason = "all pointers are valid by Vulkan's rules for the function")]

use std::{
    collections::BTreeMap,
    env,
    ffi::{CStr, c_char},
    fs::{self, File},
    io::Write,
    mem::{transmute, transmute_copy},
    path::PathBuf,
    sync::{
        Mutex,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
};

use ash::vk;

type Function = unsafe extern "system" fn();

/// The functions of the next layer, by name.
static NEXT: Mutex<BTreeMap<String, Function>> = Mutex::new(BTreeMap::new());
/// The newest device.
static DEVICE: Mutex<vk::Device> = Mutex::new(vk::Device::null());
/// How often the newest device has called each function that can fail.
static CALLS: Mutex<BTreeMap<&str, u32>> = Mutex::new(BTreeMap::new());
/// Whether the display offered HDR10 when the newest swapchain was made.
static OFFERED_HDR: AtomicBool = AtomicBool::new(false);

fn path(name: &str) -> PathBuf {
    PathBuf::from(env::var_os("DURER_FAULTS").unwrap()).join(name)
}

fn log(line: &str) {
    let mut file = File::options().create(true).append(true).open(path("calls")).unwrap();
    file.write_all(format!("{line}\n").as_bytes()).unwrap();
}

/// Counts a call, and returns whether it is to fail.
fn fails(function: &'static str) -> bool {
    let count = *CALLS.lock().unwrap().entry(function).and_modify(|count| *count += 1).or_default();
    let allowed = fs::read_to_string(path(function)).ok().and_then(|text| text.parse::<u32>().ok());
    allowed.filter(|&allowed| count >= allowed).inspect(|_| log("failure")).is_some()
}

/// The result of a call that may lose the device. The driver finishes its work all the same, so that no later wait
/// hangs and nothing is freed while in use.
unsafe fn or_lost(function: &'static str, result: vk::Result) -> vk::Result {
    if !fails(function) {
        return result;
    }
    let _ = next::<vk::PFN_vkDeviceWaitIdle>("vkDeviceWaitIdle")(*DEVICE.lock().unwrap());
    vk::Result::ERROR_DEVICE_LOST
}

unsafe fn next<F>(name: &str) -> F {
    transmute_copy(&NEXT.lock().unwrap()[name])
}

/// `VkLayerInstanceCreateInfo` and `VkLayerDeviceCreateInfo` of `vk_layer.h`, which ash lacks.
#[repr(C)]
struct LoaderInfo {
    kind: vk::StructureType,
    next: *mut Self,
    /// 0 where `link` is the chain of layers.
    function: u32,
    link: *const Link,
}

#[repr(C)]
struct Link {
    next: *const Self,
    instance_function: Function,
    /// In a device's chain only.
    device_function: Function,
}

/// Takes this layer's link off the loader's chain.
unsafe fn take_link<'a>(mut info: *mut LoaderInfo, kind: vk::StructureType) -> &'a Link {
    while (*info).kind != kind || (*info).function != 0 {
        info = (*info).next;
    }
    let link = (*info).link;
    (*info).link = (*link).next;
    &*link
}

/// The layer's `vkGetInstanceProcAddr`.
#[unsafe(no_mangle)]
unsafe extern "system" fn instance_function(instance: vk::Instance, name: *const c_char) -> Option<Function> {
    if CStr::from_ptr(name) == c"vkCreateInstance" {
        return Some(transmute::<vk::PFN_vkCreateInstance, Function>(create_instance));
    }
    let lookup = *NEXT.lock().unwrap().get("instance")?;
    intercept(name, transmute::<Function, vk::PFN_vkGetInstanceProcAddr>(lookup)(instance, name)?)
}

/// The layer's `vkGetDeviceProcAddr`.
#[unsafe(no_mangle)]
unsafe extern "system" fn device_function(device: vk::Device, name: *const c_char) -> Option<Function> {
    intercept(name, next::<vk::PFN_vkGetDeviceProcAddr>("device")(device, name)?)
}

unsafe fn intercept(name: *const c_char, original: Function) -> Option<Function> {
    let name = CStr::from_ptr(name).to_str().ok()?;
    NEXT.lock().unwrap().insert(name.into(), original);
    let ours = match name {
        "vkGetDeviceProcAddr" => device_function as *const (),
        "vkCreateDevice" => create_device as _,
        "vkAllocateMemory" => allocate_memory as _,
        "vkQueueSubmit" => submit as _,
        "vkGetPhysicalDeviceSurfaceFormatsKHR" => surface_formats as _,
        "vkCreateSwapchainKHR" => create_swapchain as _,
        "vkAcquireNextImageKHR" => acquire as _,
        "vkQueuePresentKHR" => present as _,
        _ => return Some(original),
    };
    Some(transmute::<*const (), Function>(ours))
}

unsafe extern "system" fn create_instance(
    info: *const vk::InstanceCreateInfo,
    allocator: *const vk::AllocationCallbacks,
    instance: *mut vk::Instance,
) -> vk::Result {
    let link = take_link((*info).p_next as _, vk::StructureType::LOADER_INSTANCE_CREATE_INFO);
    NEXT.lock().unwrap().insert("instance".into(), link.instance_function);
    let lookup = next::<vk::PFN_vkGetInstanceProcAddr>("instance");
    let create = lookup(vk::Instance::null(), c"vkCreateInstance".as_ptr()).unwrap();
    transmute::<Function, vk::PFN_vkCreateInstance>(create)(info, allocator, instance)
}

unsafe extern "system" fn create_device(
    adapter: vk::PhysicalDevice,
    info: *const vk::DeviceCreateInfo,
    allocator: *const vk::AllocationCallbacks,
    device: *mut vk::Device,
) -> vk::Result {
    let link = take_link((*info).p_next as _, vk::StructureType::LOADER_DEVICE_CREATE_INFO);
    NEXT.lock().unwrap().insert("device".into(), link.device_function);
    CALLS.lock().unwrap().clear();
    if fails("vkCreateDevice") {
        return vk::Result::ERROR_INITIALIZATION_FAILED;
    }
    log("device");
    let result = next::<vk::PFN_vkCreateDevice>("vkCreateDevice")(adapter, info, allocator, device);
    *DEVICE.lock().unwrap() = *device;
    result
}

unsafe extern "system" fn allocate_memory(
    device: vk::Device,
    info: *const vk::MemoryAllocateInfo,
    allocator: *const vk::AllocationCallbacks,
    memory: *mut vk::DeviceMemory,
) -> vk::Result {
    if fails("vkAllocateMemory") {
        return vk::Result::ERROR_OUT_OF_DEVICE_MEMORY;
    }
    next::<vk::PFN_vkAllocateMemory>("vkAllocateMemory")(device, info, allocator, memory)
}

unsafe extern "system" fn submit(
    queue: vk::Queue,
    count: u32,
    submissions: *const vk::SubmitInfo,
    fence: vk::Fence,
) -> vk::Result {
    or_lost("vkQueueSubmit", next::<vk::PFN_vkQueueSubmit>("vkQueueSubmit")(queue, count, submissions, fence))
}

unsafe extern "system" fn surface_formats(
    adapter: vk::PhysicalDevice,
    surface: vk::SurfaceKHR,
    count: *mut u32,
    formats: *mut vk::SurfaceFormatKHR,
) -> vk::Result {
    let query = next::<vk::PFN_vkGetPhysicalDeviceSurfaceFormatsKHR>("vkGetPhysicalDeviceSurfaceFormatsKHR");
    let (room, result) = (*count, query(adapter, surface, count, formats));
    if result == vk::Result::SUCCESS && path("hdr").exists() {
        if !formats.is_null() {
            if *count == room {
                return vk::Result::INCOMPLETE;
            }
            *formats.add(*count as usize) = vk::SurfaceFormatKHR {
                format: vk::Format::A2B10G10R10_UNORM_PACK32,
                color_space: vk::ColorSpaceKHR::HDR10_ST2084_EXT,
            };
        }
        *count += 1;
    }
    result
}

unsafe extern "system" fn create_swapchain(
    device: vk::Device,
    info: *const vk::SwapchainCreateInfoKHR,
    allocator: *const vk::AllocationCallbacks,
    swapchain: *mut vk::SwapchainKHR,
) -> vk::Result {
    OFFERED_HDR.store(path("hdr").exists(), Relaxed);
    let is_hdr = (*info).image_color_space == vk::ColorSpaceKHR::HDR10_ST2084_EXT;
    log(if is_hdr { "HDR10 swapchain" } else { "sRGB swapchain" });
    next::<vk::PFN_vkCreateSwapchainKHR>("vkCreateSwapchainKHR")(device, info, allocator, swapchain)
}

unsafe extern "system" fn acquire(
    device: vk::Device,
    swapchain: vk::SwapchainKHR,
    timeout: u64,
    semaphore: vk::Semaphore,
    fence: vk::Fence,
    index: *mut u32,
) -> vk::Result {
    if OFFERED_HDR.load(Relaxed) != path("hdr").exists() {
        return vk::Result::ERROR_OUT_OF_DATE_KHR;
    }
    let acquire = next::<vk::PFN_vkAcquireNextImageKHR>("vkAcquireNextImageKHR");
    or_lost("vkAcquireNextImageKHR", acquire(device, swapchain, timeout, semaphore, fence, index))
}

unsafe extern "system" fn present(queue: vk::Queue, info: *const vk::PresentInfoKHR) -> vk::Result {
    log("frame");
    or_lost("vkQueuePresentKHR", next::<vk::PFN_vkQueuePresentKHR>("vkQueuePresentKHR")(queue, info))
}
