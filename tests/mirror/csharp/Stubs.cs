// Just enough of Unity's and Mirror's names for generated code to compile against.
using System;
using System.Collections.Generic;

namespace UnityEngine
{
    public class Object { public string name; }
    public class GameObject : Object { }
    public class MonoBehaviour : Object { public T GetComponent<T>() => default(T); }
    public static class Debug { public static void Log(object message) { } }
    public struct Vector2 { public float x, y; public Vector2(float x, float y) { this.x = x; this.y = y; } }
    public struct Vector3 { public float x, y, z; public Vector3(float x, float y, float z) { this.x = x; this.y = y; this.z = z; } }
    public struct Vector2Int { public int x, y; public Vector2Int(int x, int y) { this.x = x; this.y = y; } }
    public struct Vector3Int { public int z; public Vector3Int(int x, int y, int z) { this.z = z; } }
    public struct Vector4 { public Vector4(float x, float y, float z, float w) { } }
    public struct Color { public Color(float r, float g, float b, float a) { } }
    public struct Color32 { public byte r; public Color32(byte r, byte g, byte b, byte a) { this.r = r; } }

    public struct Quaternion
    {
        public float w;
        public Quaternion(float x, float y, float z, float w) { this.w = w; }
        public static Quaternion identity => new Quaternion(0, 0, 0, 1);
    }
}

namespace Mirror
{
    public enum SyncDirection { ServerToClient, ClientToServer }
    public enum SyncMode { Observers, Owner }
    public static class Channels { public const int Reliable = 0, Unreliable = 1; }
    public class NetworkIdentity : UnityEngine.Object { public uint assetId; public ulong sceneId; }
    public class NetworkConnectionToClient { }
    public class NetworkReader { }

    public abstract class NetworkBehaviour : UnityEngine.Object
    {
        public SyncDirection syncDirection;
        public SyncMode syncMode;
        public float syncInterval;
        public virtual void OnDeserialize(NetworkReader reader, bool initialState) { }
    }

    public interface NetworkMessage { }
    public class NetworkTransformReliable : NetworkBehaviour { }

    public class SyncVarAttribute : Attribute { public string hook; }
    public class CommandAttribute : Attribute { public int channel; public bool requiresAuthority = true; }
    public class ClientRpcAttribute : Attribute { public int channel; public bool includeOwner = true; }
    public class TargetRpcAttribute : Attribute { public int channel; }

    public class SyncList<T> : List<T> { public enum Operation { OP_ADD } public Action<Operation, int, T> OnChange; }
    public class SyncIDictionary<K, V> : Dictionary<K, V> { public enum Operation { OP_ADD } public Action<Operation, K, V> OnChange; }
    public class SyncDictionary<K, V> : SyncIDictionary<K, V> { }
    public class SyncSet<T> : SortedSet<T> { public enum Operation { OP_ADD } public Action<Operation, T> OnChange; public SyncSet(IComparer<T> order) : base(order) { } }
    public class SyncHashSet<T> : SyncSet<T> { public SyncHashSet() : base(null) { } }
    public class SyncSortedSet<T> : SyncSet<T> { public SyncSortedSet(IComparer<T> order = null) : base(order) { } }
}
