//! Gets Mesa's software Vulkan driver on a Debian or Ubuntu machine that has no adapter.
//!
//! Its packages are unpacked in the target folder. That needs no root, and changes nothing else.

use std::{
    env,
    ffi::OsString,
    fs,
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use crate::{Result, profile_folder, succeed};

/// The hooks that other packages add to apt would act on the system's own lists and caches.
const APT_CONFIGURATION: &str = r#"
#clear APT::Update::Pre-Invoke;
#clear APT::Update::Post-Invoke;
#clear APT::Update::Post-Invoke-Success;
#clear APT::Install;
#clear AptCli::Hooks;
Acquire::Languages "none";
Debug::NoLocking "true";
"#;

type Variables = Vec<(&'static str, OsString)>;

/// The environment variables for a program that draws.
pub fn driver_variables(durer: &Path) -> Result<Variables> {
    let mut variables = adapter_variables(durer)?;
    // Without this, Mesa's search for Wayland prints a harmless "error" for each device that is opened.
    if cfg!(target_os = "linux") && env::var_os("XDG_RUNTIME_DIR").is_none() {
        variables.push(("XDG_RUNTIME_DIR", profile_folder()?.into()));
    }
    Ok(variables)
}

/// The variables with which `durer` finds an adapter. None, if it finds one as it is.
fn adapter_variables(durer: &Path) -> Result<Variables> {
    let present = adapters(durer, &Variables::new());
    // Software OpenGL comes with many desktops, but lacks the precision that some tests check.
    let suffices = |list: &str| list.lines().any(|adapter| !adapter.starts_with("gl, software"));
    let is_chosen = ["WGPU_BACKEND", "WGPU_ADAPTER_NAME"].iter().any(|name| env::var_os(name).is_some());
    let has_apt = Command::new("apt-get").arg("--version").output().is_ok();
    if present.as_deref().is_ok_and(suffices) || is_chosen || !has_apt {
        return present.map(|_| Variables::new());
    }

    let folder = profile_folder()?.with_file_name("mesa");
    let unpacked = || variables(&folder).and_then(|driver| adapters(durer, &driver).map(|_| driver));
    let driver = unpacked().or_else(|_| download(&folder).and_then(|()| unpacked()));
    let driver = driver.map_err(|error| {
        format!("cannot get a software Vulkan driver, so install mesa-vulkan-drivers: {error}")
    })?;
    eprintln!("No Vulkan adapter is installed, so using Mesa's software driver in {}", folder.display());
    Ok(driver)
}

/// What `durer info` lists. With no adapter, its message, which names the thing to install.
fn adapters(durer: &Path, variables: &Variables) -> Result<String> {
    let output = Command::new(durer).arg("info").envs(variables.iter().cloned()).output()?;
    if output.status.success() {
        return Ok(String::from_utf8_lossy(&output.stdout).into());
    }
    let message = String::from_utf8_lossy(&output.stderr);
    Err(message.lines().last().unwrap_or("there is no adapter").trim_start_matches("error: ").into())
}

fn download(folder: &Path) -> Result {
    eprintln!("Downloading Mesa's software Vulkan driver into {}", folder.display());
    if folder.exists() {
        fs::remove_dir_all(folder)?;
    }
    let (apt, root) = (folder.join("apt"), folder.join("root"));
    let archives = apt.join("archives");
    fs::create_dir_all(apt.join("lists/partial"))?;
    fs::create_dir_all(archives.join("partial"))?;
    fs::write(apt.join("apt.conf"), APT_CONFIGURATION)?;
    let apt_get = |arguments: &[&str]| {
        let mut command = Command::new("apt-get");
        command.args(["-qq", "-c"]).arg(apt.join("apt.conf"));
        let places = [("State::Lists", "lists"), ("Cache", ""), ("Cache::Archives", "archives"), ("Log", "")];
        for (setting, place) in places {
            command.arg("-o").arg(format!("Dir::{setting}={}", apt.join(place).display()));
        }
        succeed(command.args(arguments).stdout(Stdio::null()))
    };
    // One source that cannot be reached fails the update, though the others may have the packages.
    apt_get(&["update"]).unwrap_or_else(|error| eprintln!("warning: {error}"));
    // apt adds whichever of their dependencies the machine lacks.
    let packages = ["mesa-vulkan-drivers", "libvulkan1"];
    apt_get(
        &[&["install", "--download-only", "--reinstall", "--no-install-recommends"], &packages[..]].concat(),
    )?;
    for package in entries(&archives)?.iter().filter(|path| path.extension().is_some_and(|end| end == "deb"))
    {
        succeed(Command::new("dpkg-deb").arg("-x").arg(package).arg(&root))?;
    }
    fs::remove_dir_all(&apt)?;

    let manifests = entries(&root.join("usr/share/vulkan/icd.d"))?;
    let is_software =
        |path: &&PathBuf| path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"lvp_"));
    let manifest = manifests.iter().find(is_software).ok_or("the package has no software driver")?;
    let manifest =
        relocated(&fs::read_to_string(manifest)?).ok_or("the driver's manifest names no library")?;
    // Last, so that an interrupted download is not taken for a whole one.
    Ok(fs::write(folder.join("driver.json"), manifest)?)
}

/// A driver's manifest with only the library's name, which the loader then finds by the search path.
fn relocated(manifest: &str) -> Option<String> {
    let path = manifest.split_once("\"library_path\"")?.1.split('"').nth(1)?;
    Some(manifest.replace(path, path.rsplit('/').next()?))
}

fn variables(folder: &Path) -> Result<Variables> {
    let manifest = folder.join("driver.json");
    if !manifest.exists() {
        return Err("it has not been downloaded".into());
    }
    let parents = ["root/usr/lib", "root/lib"].into_iter().filter_map(|lib| entries(&folder.join(lib)).ok());
    let mut libraries: Vec<_> = parents.flatten().filter(|path| path.is_dir()).collect();
    libraries.extend(env::var_os("LD_LIBRARY_PATH").iter().flat_map(env::split_paths));
    Ok(vec![
        ("LD_LIBRARY_PATH", env::join_paths(libraries)?),
        ("VK_DRIVER_FILES", manifest.clone().into()),
        // The name that loaders before 1.3.207 know.
        ("VK_ICD_FILENAMES", manifest.into()),
    ])
}

fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let listed = fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    Ok(listed.map_err(|error| format!("{}: {error}", folder.display()))?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_manifest_loses_its_library_s_folder_and_nothing_else() {
        let manifest = |path| format!(r#"{{"ICD": {{"library_path": "{path}", "api_version": "1.3"}}}}"#);
        for path in ["/usr/lib/aarch64-linux-gnu/libvulkan_lvp.so", "libvulkan_lvp.so"] {
            assert_eq!(relocated(&manifest(path)), Some(manifest("libvulkan_lvp.so")));
        }
        assert_eq!(relocated("{}"), None);
    }
}
