// Prints what a weaver would find in each behaviour: its fields in order, and its calls by signature.
using System;
using System.Collections;
using System.Globalization;
using System.Linq;
using System.Reflection;

static class Probe
{
    const BindingFlags Own = BindingFlags.Public | BindingFlags.Instance | BindingFlags.DeclaredOnly;

    static string Name(Type type) => type.IsGenericType
        ? $"{type.GetGenericTypeDefinition().FullName}<{string.Join(",", type.GetGenericArguments().Select(Name))}>"
        : type.FullName.Replace('+', '/');

    static string Show(object value)
    {
        if (value == null) return "null";
        if (value is string text) return "\"" + string.Concat(text.Select(c => c < ' ' || c > '~' ? $"<{(int)c:x}>" : $"{c}")) + "\"";
        if (value.GetType().GetField("OnChange") is FieldInfo hook) return $"(OnChange {Show(hook.GetValue(value))})";
        if (value is IEnumerable items) return $"[{string.Join(", ", items.Cast<object>().Select(Show))}]";
        if (value is Delegate relay) return relay.Method.Name;
        if (value is Guid id) return string.Concat(id.ToByteArray().Select(each => $"{each:x2}"));
        if (value is IConvertible plain) return plain.ToString(CultureInfo.InvariantCulture);
        var fields = value.GetType().GetFields(BindingFlags.Public | BindingFlags.Instance);
        return $"({string.Join(", ", fields.Select(field => $"{field.Name} {Show(field.GetValue(value))}"))})";
    }

    static string Attributes(MemberInfo member) =>
        string.Concat(member.GetCustomAttributes(false).Select(each => $" {each.GetType().Name}{Show(each)}"));

    static void Main()
    {
        Console.OutputEncoding = new System.Text.UTF8Encoding(false);
        var types = typeof(Probe).Assembly.GetTypes().Where(type => type.Namespace != "Mirror" && type.IsSubclassOf(typeof(global::Mirror.NetworkBehaviour)));
        foreach (var type in types.OrderBy(Name, StringComparer.Ordinal))
        {
            var instance = (global::Mirror.NetworkBehaviour)Activator.CreateInstance(type);
            Console.WriteLine($"class {Name(type)} : {Name(type.BaseType)} {instance.syncMode} {Show(instance.syncInterval)}");
            foreach (var field in type.GetFields(Own))
                Console.WriteLine($"  {Name(field.FieldType)} {field.Name} = {Show(field.GetValue(instance))}{Attributes(field)}");
            foreach (var method in type.GetMethods(Own).Where(each => !each.IsVirtual))
            {
                var parameters = method.GetParameters();
                Console.WriteLine($"  System.Void {Name(type)}::{method.Name}({string.Join(",", parameters.Select(each => Name(each.ParameterType)))}){Attributes(method)}");
                method.Invoke(instance, new object[parameters.Length]);
            }
        }
    }
}
